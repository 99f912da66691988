// The job being edited. The form changes single places in it, so whatever the form does not show is kept.
import { json } from "../../lib/format.js";
import { getAt, isObject, withValue } from "../../lib/pointer.js";

/** Announces "change" after every edit, and before that "reshape" if the form must be drawn again. A "wanted"
 * event names a place that the user should fill in next. */
export class Draft extends EventTarget {
  /** @type {JobDocument} The last text that was a JSON object. */
  job = {};
  /** What is checked and submitted, exactly as the editor shows it. */
  text = "";
  /** Why `text` is not a job's JSON, if it is not. */
  syntaxError = "";
  /** @type {Map<string, any>} What the user has switched off in the form, in case they switch it on again. */
  shelved = new Map();

  /** @param {string} pointer */
  get(pointer) {
    return getAt(this.job, pointer);
  }

  /**
   * The array at a place, or an empty one.
   * @param {string} pointer
   * @returns {any[]}
   */
  list(pointer) {
    const value = this.get(pointer);
    return Array.isArray(value) ? value : [];
  }

  /**
   * @param {string} pointer
   * @param {unknown} value Undefined removes the place.
   * @param {boolean} reshape Whether other fields of the form depend on it.
   */
  set(pointer, value, reshape = false) {
    this.replace(withValue(this.job, pointer, value), reshape);
  }

  /**
   * @param {JobDocument} job
   * @param {boolean} reshape
   */
  replace(job, reshape) {
    this.job = job;
    this.text = json(this.job);
    this.syntaxError = "";
    this.announce(reshape);
  }

  /** @param {string} text */
  setText(text) {
    this.text = text;
    try {
      const job = JSON.parse(text);
      if (!isObject(job)) throw new Error("A job is an object, in braces.");
      this.job = job;
      this.syntaxError = "";
    } catch (error) {
      this.syntaxError = /** @type {Error} */ (error).message;
    }
    this.announce(true);
  }

  /** @param {boolean} reshape */
  announce(reshape) {
    if (reshape) this.dispatchEvent(new Event("reshape"));
    this.dispatchEvent(new Event("change"));
  }
}
