// The parts of the page around the canvas. Names of files only ever go in as text.

import { ACTIONS, canRun } from "./actions.js";
import { clock } from "./draw.js";
import { isLocked } from "./edits.js";

export const byId = (id) => document.getElementById(id);

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function setText(id, text, className) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
  if (className !== undefined) byId(id).className = className;
}

const buttons = () => [...document.querySelectorAll("[data-action]")];

export function buildControls(run) {
  for (const button of buttons()) {
    const action = ACTIONS[button.dataset.action];
    button.append(action.button, element("kbd", "", action.keys[0]));
    button.addEventListener("click", () => (button.blur(), run(action)));
  }
  for (const { text, keys } of Object.values(ACTIONS).filter(({ text }) => text)) {
    const names = keys.join(" ").replace(" Shift+", " ");
    byId("keys").append(element("span", "", element("kbd", "", names), text));
  }
}

function stateOf({ error, annotated, reviewedSeconds, hasDraft }) {
  if (error) return [error, "bad"];
  const part = reviewedSeconds ? `${reviewedSeconds.toFixed(0)} s reviewed` : "Not reviewed";
  const text = annotated ? "Reviewed" : part;
  return hasDraft
    ? [`${text}, unsaved edits`, "warn"]
    : [text, annotated || reviewedSeconds ? "good" : ""];
}

/** The recordings in the chosen order. By doubt, the reviewed and the unreadable ones come last. */
export function ordered(takes) {
  const rank = ({ error, annotated, doubt }) => (error ? -3 : annotated ? -2 : (doubt ?? -1));
  return byId("order").value === "name" ? takes : takes.toSorted((a, b) => rank(b) - rank(a));
}

export function showOverview({ folder, model, takes, adaptation }, openKey, open) {
  setText("folder", folder);
  setText("model", model);
  setText(
    "tally",
    `${takes.filter(({ annotated }) => annotated).length} of ${takes.length} reviewed`,
  );
  const rows = ordered(takes).map((entry) => {
    const [state, tone] = stateOf(entry);
    const doubt =
      entry.annotated || entry.doubt == null ? "" : `${Math.round(100 * entry.doubt)}% unsure`;
    const parts = { "take-name": entry.name, "take-doubt": doubt, [`take-state ${tone}`]: state };
    const button = element(
      "button",
      "",
      ...Object.entries(parts).map((part) => element("span", ...part)),
    );
    Object.assign(button, { title: entry.name, ariaCurrent: entry.key === openKey });
    button.dataset.key = entry.key;
    button.addEventListener("click", () => (button.blur(), open(entry.key)));
    return element("li", "", button);
  });
  const list = byId("takes");
  const hasChanged = rows.map((row) => row.outerHTML).join("") !== list.innerHTML;
  // A click is lost if its row is replaced while the button is down.
  if (hasChanged && !list.matches(":active")) list.replaceChildren(...rows);
  showAdaptation(adaptation);
}

function showAdaptation({ state, progress, error, before, after, onsets, file }) {
  Object.assign(byId("progress"), { hidden: state !== "running", value: progress ?? 0 });
  if (state === "done") {
    const scores = `F was ${before.toFixed(3)} and is now ${after.toFixed(3)}, on ${onsets} held-out onsets.`;
    const remedy = "Review more and adapt again, or restart the command for the former detector.";
    const advice = after < before ? ` That is worse. ${remedy}` : "";
    setText("adapted", `${scores}${advice} Saved as ${file}.`, after < before ? "warn" : "good");
  } else if (state === "failed") {
    setText("adapted", error, "bad");
  } else {
    setText(
      "adapted",
      state === "idle" ? "Teaches the detector what you have reviewed." : "Adapting…",
      "dim",
    );
  }
}

function describe(take) {
  const { annotation, rewritable } = take.saved;
  const parts = [clock(take.duration, 1), `${take.onsets.length} onsets`];
  if (annotation) parts.push(rewritable ? annotation : `${annotation} (read-only)`);
  if (!take.done) parts.push(`analysing ${Math.floor((100 * take.ready) / take.duration)}%`);
  if (take.isDirty) parts.push("unsaved edits");
  return parts.join(" · ");
}

export function showTake(app) {
  const { take, player } = app;
  for (const button of buttons()) {
    const action = ACTIONS[button.dataset.action];
    button.disabled = !canRun(action, app);
    if (action.isOn) button.ariaPressed = action.isOn(app);
  }
  setText("name", app.overview?.takes.find(({ key }) => key === app.key)?.name ?? "");
  setText("state", take ? describe(take) : "");
  byId("threshold").disabled = !take?.format.hasThreshold;
  if (!take) return;
  setText("clock", clock(player.position ?? take.selected ?? take.cursor));
  setText("threshold-value", take.format.hasThreshold ? take.threshold.toFixed(2) : "");
  byId("threshold").value = take.threshold / take.format.threshold;
  byId("threshold-label").title = isLocked(take.state, 0, take.duration)
    ? "Reviewed onsets stay as they are. Hollow marks show where the detector hears more."
    : "";
}

let messageTimer;

/** Show a message over the canvas. An error or a warning stays longer. */
export function say(text, tone) {
  setText("message", text, tone);
  byId("message").hidden = !text;
  clearTimeout(messageTimer);
  messageTimer = setTimeout(() => (byId("message").hidden = true), tone === "good" ? 4000 : 15000);
}
