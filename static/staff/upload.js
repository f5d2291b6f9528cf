/** Refuses what is too large as it is chosen. A browser may show the server's refusal as a broken connection. */
function check(input) {
  const { mostBytes, tooLarge, mostFiles, tooMany } = input.dataset;
  const bytes = [...input.files].reduce((sum, file) => sum + file.size, 0);
  const problem =
    bytes > Number(mostBytes) ? tooLarge : input.files.length > Number(mostFiles) ? tooMany : "";
  input.setCustomValidity(problem);
  input.reportValidity();
}

document.addEventListener("change", ({ target }) => {
  if (target.dataset.mostBytes) check(target);
});
