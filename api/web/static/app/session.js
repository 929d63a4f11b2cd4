// Who is signed in, and what they may do.

const KEY = "shoptwin.token";
const ROLES = ["read", "floor", "planner"];

/** What the service says of this caller: `tokens`, `role`, `name`, `limits` and `policies`. */
export const session = {};

export function token() {
  return sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY);
}

export function keepToken(value, isLasting) {
  dropToken();
  (isLasting ? localStorage : sessionStorage).setItem(KEY, value);
}

export function dropToken() {
  sessionStorage.removeItem(KEY);
  localStorage.removeItem(KEY);
}

/** Back to the sign-in. Loading the page again leaves nothing of the shop on a shared tablet. */
export function forgetToken() {
  dropToken();
  location.reload();
}

export function may(role) {
  return ROLES.indexOf(session.role) >= ROLES.indexOf(role);
}
