// One open recording: its analysis as that arrives, its edits, its draft, and saving it.

import { getJson, send } from "./api.js";
import * as edits from "./edits.js";
import { Media } from "./media.js";

const POLL_MS = 250;

export class Take {
  /** `listener` has `changed()`, `warned(text)` and `failed(error)`. */
  static async open(key, listener) {
    return new Take(key, await getJson(`takes/${key}`), listener);
  }

  constructor(key, { saved, draft, ...format }, listener) {
    Object.assign(this, { key, saved, format, listener, peaks: [], ready: 0, done: false });
    Object.assign(this, { duration: format.duration, selected: null, range: null, cursor: 0 });
    // A reload may come before the server has the last edit, so the tab keeps that one too.
    const unsent = sessionStorage.getItem(key);
    draft = unsent === null ? draft : JSON.parse(unsent);
    this.stamp = draft?.stamp ?? saved.stamp; // of the stored labels that the edits started from
    this.history = new edits.History(draft?.state ?? edits.savedState(saved));
    this.media = new Media(this);
    this.sending = Promise.resolve();
    this.#derive();
    if (unsent !== null) this.#storeDraft();
    this.#follow().catch((error) => listener.failed(error));
  }

  get state() {
    return this.history.state;
  }

  get threshold() {
    return this.state.threshold ?? this.format.threshold;
  }

  get isDirty() {
    return JSON.stringify(this.state) !== JSON.stringify(edits.savedState(this.saved));
  }

  close() {
    this.isClosed = true;
    return this.sending;
  }

  edit(state, gesture) {
    this.history.push(state, gesture);
    this.#edited();
  }

  undo() {
    this.history.undo();
    this.#edited();
  }

  redo() {
    this.history.redo();
    this.#edited();
  }

  add(time, state = this.state, gesture = null) {
    this.selected = Math.round(Math.min(Math.max(time, 0), this.duration) * 1e4) / 1e4;
    this.edit(edits.withOnset(state, this.selected), gesture);
  }

  /** Move the onset that `state` has at `from`. */
  move(from, to, state = this.state, gesture = null) {
    this.add(to, edits.withoutOnsets(state, [from]), gesture);
  }

  within([start, end]) {
    return this.onsets.filter((time) => start <= time && time < end);
  }

  /** Save the whole recording, or a stretch of it. The server refuses a conflict with 409. */
  async save(stretch, overwrite) {
    const [start, end] = stretch ?? [0, this.duration];
    if (end > this.ready && !edits.isLocked(this.state, start, end)) {
      throw new Error("The detector has not reached the end yet. Save again in a moment.");
    }
    const [state, onsets] = [this.state, stretch ? this.within(stretch) : this.onsets];
    await this.sending;
    const request = { onsets, stretch, overwrite, stamp: this.stamp };
    const [before, saved] = [this.saved, await send("PUT", `takes/${this.key}/labels`, request)];
    Object.assign(this, { saved, stamp: saved.stamp });
    if (stretch) this.edit(edits.withStretchSaved(this.state, stretch, onsets, before, saved));
    else this.edit(this.state === state ? edits.savedState(saved) : this.state); // edited meanwhile
    await this.sending;
  }

  /** Take a stretch out of the reviewed ones. Its onsets stay on the page, as unsaved edits. */
  async unmark(stretch) {
    await this.sending;
    const saved = await send("POST", `takes/${this.key}/unmark`, { stretch, stamp: this.stamp });
    Object.assign(this, { saved, stamp: saved.stamp });
    this.edit({ ...this.state, locked: edits.savedState(saved).locked });
    await this.sending;
  }

  /** Go back to the labels as they are stored now. */
  async revert() {
    this.saved = (await getJson(`takes/${this.key}`)).saved;
    this.stamp = this.saved.stamp;
    this.edit(edits.savedState(this.saved));
  }

  #derive() {
    const { shown, locked } = edits.detected(this.state, this.peaks, this.threshold);
    this.onsets = [...this.state.fixed, ...shown].sort((a, b) => a - b);
    this.suggestions = locked;
    this.fixed = new Set(this.state.fixed);
    if (!this.onsets.includes(this.selected)) this.selected = null;
  }

  #edited() {
    this.#derive();
    this.#storeDraft();
    this.listener.changed();
  }

  #storeDraft() {
    const draft = this.isDirty ? { stamp: this.stamp, state: this.state } : null;
    const text = (this.unsent = JSON.stringify(draft));
    try {
      sessionStorage.setItem(this.key, text);
    } catch {
      sessionStorage.removeItem(this.key); // it is full, and the server's copy must do
    }
    this.sending = this.sending
      .then(async () => {
        if (text !== this.unsent) return; // a newer one waits behind this
        await send("PUT", `takes/${this.key}/draft`, { draft });
        if (text === this.unsent) sessionStorage.removeItem(this.key);
      })
      .catch((error) => this.listener.failed(error));
  }

  async #follow() {
    while (!this.done && !this.isClosed) {
      const news = await getJson(`takes/${this.key}/progress/${this.peaks.length}`);
      if (this.isClosed) return;
      this.peaks = this.peaks.concat(news.peaks);
      Object.assign(this, { ready: news.ready, done: news.done, duration: news.duration });
      this.#derive();
      this.listener.changed();
      if (news.done && news.damage) this.listener.warned(news.damage);
      if (news.error) throw new Error(news.error);
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
  }
}
