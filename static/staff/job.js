/** Follows a running job, and reloads the page when it has news. */
const bar = document.getElementById("progress");

async function follow() {
  try {
    const { active, step, progress } = await (await fetch(bar.dataset.url)).json();
    if (!active) return window.location.reload();
    bar.value = progress;
    document.getElementById("step").textContent = step;
  } catch {
    document.getElementById("step").textContent = bar.dataset.silent;
  }
  setTimeout(follow, 1000);
}

follow();
