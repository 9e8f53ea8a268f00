// Puts the page together: the open recording, the player, the list and the keys.

import { actionOf, canRun } from "./actions.js";
import { getJson, send } from "./api.js";
import { draw } from "./draw.js";
import { buildControls, byId, ordered, say, showOverview, showTake } from "./panels.js";
import { Player } from "./player.js";
import { followPointer } from "./pointer.js";
import { Take } from "./take.js";
import { Viewport } from "./viewport.js";

const canvas = byId("view");

class App {
  overview = null;
  key = null;
  take = null;
  view = new Viewport();
  player = new Player(() => this.changed());
  #frame = null;
  #nOpenings = 0;
  #isSaving = false;

  get isAdapting() {
    return this.overview?.adaptation.state === "running";
  }

  changed() {
    this.#frame ??= requestAnimationFrame(() => this.#draw());
  }

  warned(text) {
    say(text, "warn");
  }

  failed(error) {
    say(error.message, "bad");
  }

  /** Do something for the user, and show what comes of it. */
  async attempt(work) {
    try {
      await work();
    } catch (error) {
      this.failed(error);
    }
    this.changed();
  }

  run(action, way) {
    if (canRun(action, this)) this.attempt(() => action.run(this, way));
  }

  async open(key) {
    const [opening, isSame, former] = [++this.#nOpenings, key === this.key && this.take, this.take];
    this.player.stop();
    Object.assign(this, { key, take: null });
    history.replaceState(null, "", `/#${key}`); // without the token, which is now in a cookie
    say("");
    this.showList();
    await former?.close();
    const take = await Take.open(key, this);
    if (opening !== this.#nOpenings) return take.close();
    this.take = take;
    if (isSame) take.history = former.history;
    else this.view.reset(take.duration);
  }

  openNeighbour(way) {
    const keys = ordered(this.overview.takes).map(({ key }) => key);
    return this.open(keys.at((keys.indexOf(this.key) + way) % keys.length));
  }

  seek(time) {
    Object.assign(this.take, { cursor: time, selected: null, range: null });
    if (this.player.isPlaying) this.player.play(this.take, [0, this.take.duration], time);
  }

  /** Set the threshold, as a multiple of the detector's own. */
  setThreshold(multiple, gesture) {
    const { state, format } = this.take;
    const threshold = Math.min(Math.max(multiple, 0.1), 3) * format.threshold;
    if (format.hasThreshold) this.take.edit({ ...state, threshold }, gesture);
  }

  async save(stretch) {
    if (this.#isSaving) return; // the second would conflict with the first
    this.#isSaving = true;
    await this.#save(this.take, stretch).finally(() => (this.#isSaving = false));
    await this.refresh();
  }

  async #save(take, stretch) {
    try {
      await take.save(stretch, false);
    } catch (error) {
      if (error.status !== 409) throw error;
      if (!confirm(`${error.message} Replace them with yours? A copy of them is kept.`)) {
        return say("Nothing was saved. Shift+R shows the labels that are on disk.", "warn");
      }
      await take.save(stretch, true);
    }
    const { annotation, rewritable } = take.saved;
    const apart = `Saved for Adapt and train --reviewed. ${annotation} is left as it is.`;
    say(
      stretch ? "The stretch is marked as reviewed." : rewritable ? `Saved ${annotation}.` : apart,
      "good",
    );
  }

  async unmark() {
    await this.take.unmark(this.take.range);
    say("That no longer counts as a reviewed stretch.", "good");
    await this.refresh();
  }

  async adapt() {
    this.overview.adaptation = await send("POST", "adapt");
    this.showList();
  }

  async refresh() {
    const model = this.overview?.model;
    this.overview = await getJson("overview");
    this.showList();
    if (this.take && model !== this.overview.model) await this.open(this.key);
  }

  showList() {
    showOverview(this.overview, this.key, (key) => this.attempt(() => this.open(key)));
  }

  #draw() {
    this.#frame = null;
    const { take, view, player } = this;
    Object.assign(view, { width: canvas.clientWidth, height: canvas.clientHeight });
    const [width, height] = [view.width, view.height].map((n) => Math.round(n * devicePixelRatio));
    if (width !== canvas.width || height !== canvas.height)
      Object.assign(canvas, { width, height });
    const context = canvas.getContext("2d");
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    if (take) view.duration = take.duration;
    if (player.isPlaying) {
      view.reveal(player.position);
      this.changed();
    }
    draw(context, take, view, player.position);
    showTake(this);
  }
}

export const app = new App();

buildControls((action) => app.run(action));
followPointer(canvas, app);
new ResizeObserver(() => app.changed()).observe(canvas);

addEventListener("keydown", (event) => {
  const isForControl =
    event.target.matches("select") ||
    (event.target.matches("button") && /^( |Enter)$/.test(event.key));
  const found = !isForControl && actionOf(event);
  if (!found) return;
  event.preventDefault();
  app.run(found.action, found.way);
});

let slide = Symbol();
byId("threshold").addEventListener("input", ({ target }) =>
  app.setThreshold(target.valueAsNumber, slide),
);
byId("threshold").addEventListener("change", () => (slide = Symbol()));
byId("order").addEventListener("change", ({ target }) => (target.blur(), app.showList()));

async function keepListFresh() {
  while (true) {
    const isRating = app.overview?.takes.some(({ doubt, error }) => doubt == null && !error);
    const milliseconds = app.isAdapting ? 300 : isRating ? 1000 : 2000;
    await new Promise((resolve) => setTimeout(resolve, milliseconds));
    if (!document.hidden) await app.attempt(() => app.refresh());
  }
}

app
  .attempt(async () => {
    await app.refresh();
    const takes = ordered(app.overview.takes);
    await app.open((takes.find(({ key }) => `#${key}` === location.hash) ?? takes[0]).key);
  })
  .then(keepListFresh);
