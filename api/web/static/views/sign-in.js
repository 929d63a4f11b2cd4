// Asking for a token, when the service has them.

import { Problem, get } from "../app/api.js";
import { checkField, form, textField } from "../app/forms.js";
import { dropToken, keepToken } from "../app/session.js";
import { h } from "../lib/dom.js";

export function signInView(onSignedIn) {
  const hint = "Whoever runs this service can make you one.";
  const token = textField("Token", {
    type: "password",
    required: true,
    "data-first": true,
    pattern: "\\s*[!-~]+\\s*",
    hint,
  });
  const lasting = checkField("Stay signed in on this device", false);
  const errors = h(".stack");
  async function signIn() {
    keepToken(token.value(), lasting.value());
    try {
      await get("session");
    } catch (error) {
      dropToken();
      throw error.status === 401
        ? new Problem({ detail: "That token is not known, or was revoked." })
        : error;
    }
    onSignedIn();
  }
  dropToken();
  const parts = [h("h1", "Sign in"), token.element, lasting.element, errors, h("button.primary", "Sign in")];
  return form(".card.sign-in", signIn, errors, parts);
}
