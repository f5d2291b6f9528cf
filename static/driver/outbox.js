/** Reports wait here, across reloads, until the server has answered them. They go in order. */
import { Unreachable, asDriver } from "./api.js";
import * as store from "./store.js";

const MOST_FAILURES = 150;
let failures = 0;

export const pending = () => store.load("outbox", []);

/** An undo comes with the request that it `restores`. */
export function add(request, name, body, at, restores) {
  const key = `${Date.now()}-${Math.random()}`;
  store.save("outbox", [...pending(), { key, request, name, body, at, restores }]);
}

/** Calls `onAnswer(request, error)` for each report that is settled. Throws if the server is out of reach. */
export function flush(onAnswer) {
  const sendAll = async () => {
    for (let report; (report = pending()[0]);) await send(report, onAnswer);
  };
  return navigator.locks ? navigator.locks.request("fps-outbox", sendAll) : sendAll();
}

async function send({ key, request, name, body, at }, onAnswer) {
  let answer = null;
  let refusal = null;
  try {
    const age_s = Math.min(Math.max(0, (Date.now() - at) / 1000), 30 * 86400);
    answer = await asDriver("POST", `requests/${request}/${name}/`, { ...body, age_s, key });
  } catch (error) {
    // A report that the server keeps failing on must not hold up those behind it.
    failures = error.serverStatus === 500 ? failures + 1 : 0;
    if (error instanceof Unreachable && failures < MOST_FAILURES) throw error;
    failures = 0;
    refusal = error;
  }
  store.save(
    "outbox",
    pending().filter((report) => report.key !== key),
  );
  onAnswer(answer, refusal);
}

/** The request as it will be once the waiting reports have arrived. */
export function foresee(request) {
  return pending()
    .filter((report) => report.request === request.id)
    .reduce((state, report) => ({ ...state, ...effect(state, report) }), request);
}

function effect(request, { name, body, at, restores }) {
  const later = (from, minutes) => new Date(new Date(from).getTime() + minutes * 60000).toISOString();
  const parked = { state: "PARKED", route: null, search: null, notice: null };
  parked.stay_until = later(at, request.stay_minutes);
  // Until the server answers, nothing is known of the rules there.
  const somewhere = {
    space: null,
    walk: null,
    move_by: null,
    paid_hours: null,
    price: null,
    rules_sure: false,
  };
  switch (name) {
    case "taken":
      return request.space?.id === body.space
        ? { state: "READY", space: null, target: null, walk: null }
        : {};
    case "parked":
      if (body.position) return { ...parked, ...somewhere, parked_position: body.position };
      return { ...parked, parked_position: request.space, move_by: request.space?.legal_until };
    case "move-car":
      return { ...somewhere, parked_position: body.position };
    case "undo":
      return restores;
    case "extend":
      return { stay_until: later(request.stay_until, body.minutes), price: null };
    case "left":
      return { state: "DONE" };
    case "cancel":
      return { state: "CANCELLED" };
    default:
      return {};
  }
}
