// Trades a token for the session cookie. The address stays as it is, so the user arrives where they were going.
import { hint, problemNotice } from "../components/controls.js";
import { labelled } from "../components/dialog.js";
import { problemOf, write } from "../lib/api.js";
import { el, fill, setTitle } from "../lib/dom.js";

/**
 * @param {HTMLElement} root
 * @param {() => unknown} signedIn
 */
export function signInView(root, signedIn) {
  const token = el("input", { type: "password", required: true, autocomplete: "current-password" });
  const failure = el("div", { role: "alert" });

  async function submit(/** @type {Event} */ event) {
    event.preventDefault();
    try {
      await write("POST", "/session", { body: JSON.stringify({ token: token.value.trim() }) });
      signedIn();
    } catch (error) {
      const { status, detail } = problemOf(error);
      fill(failure, problemNotice({ detail: status === 401 ? "This token is unknown or has been revoked." : detail }));
    }
  }

  setTitle("Sign in");
  fill(root, el("form", { class: "card narrow", onsubmit: submit },
    el("h1", {}, "Sign in"), labelled("Token", token), failure, el("button", { class: "primary" }, "Sign in"),
    hint("Whoever runs this server makes a token for you with ", el("code", {}, "isodyn token add NAME"), ".")));
  token.focus();
}
