// Sends each write once, in turn, and says so when one fails. pages/shared/forms/ is the server's end.
window.brinkwatch = window.brinkwatch || {};

(() => {
  // A click this soon after the same write was applied met a page that had not yet been drawn again.
  const REDRAW_MILLISECONDS = 2000;
  const NO_ANSWER = "The server did not answer, so this may not be saved. What you typed is kept: try again.";
  const waiting = new Set();
  // Tokens of writes that got no answer. Sent again with its token, a write that did land is not applied twice.
  const unanswered = new Map();
  let [queue, current, last] = [Promise.resolve(), null, null];

  // Once the analyst has touched anything else, a click on the same button is no repeat.
  let otherActs = 0;
  const WRITING = "[data-write], [data-submit], [data-chart-action]";
  for (const name of ["pointerdown", "keydown", "input"]) {
    addEventListener(name, ({ target }) => target.closest?.(WRITING) || (otherActs += 1), true);
  }

  const toast = (children) => dash_clientside.set_props("toast", { children });
  brinkwatch.warn = (children) => {
    const props = { children, className: "alert alert-danger notice", role: "status" };
    toast({ namespace: "dash_html_components", type: "Div", props });
  };

  const send = (request, token) =>
    new Promise((resolve) => {
      current = { token, resolve };
      toast(null);
      // `sent` makes a second try differ from the first.
      dash_clientside.set_props("write-request", { data: { ...request, token, sent: Date.now() } });
    });

  brinkwatch.writeAnswered = (reply) => reply?.token === current?.token && current?.resolve(reply);

  // Resolves to the reply, whose `problem` is empty if it was applied; or to null if this was a repeat.
  // `atItsTurn` gives the parts of the request that an earlier write may still change.
  brinkwatch.write = (request, atItsTurn = () => ({})) => {
    const signature = JSON.stringify([request, otherActs]);
    if (waiting.has(signature) || (last?.signature === signature && Date.now() - last.at < REDRAW_MILLISECONDS)) {
      return Promise.resolve(null);
    }
    waiting.add(signature);
    const controls = brinkwatch.controlValues();
    const content = JSON.stringify([request, controls]);
    return (queue = queue.then(async () => {
      const token = unanswered.get(content) ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
      const reply = await send({ ...request, ...atItsTurn(), controls }, token);
      current = null;
      waiting.delete(signature);
      unanswered.delete(content);
      if (reply.isLost) {
        unanswered.set(content, token);
        brinkwatch.warn(reply.problem);
      } else if (reply.notice && !(document.querySelector("#toast .alert-warning") && !reply.problem)) toast(reply.notice);
      last = reply.problem ? null : { signature, at: Date.now() };
      return reply;
    }));
  };

  // Resolves once every write so far has its answer.
  brinkwatch.written = () => queue;
  brinkwatch.isWriting = () => waiting.size > 0;

  // Dash reports a request that failed only to the console.
  let isLeaving = false;
  addEventListener("beforeunload", () => {
    isLeaving = true;
    setTimeout(() => (isLeaving = false), 2000);
  });
  const failed = (body, status) => {
    if (isLeaving) return;
    const why = status === 401 ? "You are signed out" : "The server did not answer";
    if (current && String(body).includes(current.token) && String(body).includes('"write-request"')) {
      const problem = status === 401 ? `${why}, so this is not saved. Reload and sign in: what you typed is kept.` : NO_ANSWER;
      current.resolve({ problem, isLost: true });
    } else if (!document.querySelector("#toast .alert-danger")) {
      brinkwatch.warn(`${why}, so the page may be out of date. Reload it.`);
    }
  };
  const plainFetch = window.fetch;
  window.fetch = (address, options) => {
    const answer = plainFetch(address, options);
    if (String(address).includes("_dash-update-component")) {
      answer.then(
        ({ ok, status, redirected }) => (ok && !redirected) || failed(options?.body, status),
        () => failed(options?.body),
      );
    }
    return answer;
  };

  // The second half of a double click would land on whatever the first half had moved under the pointer.
  addEventListener(
    "click",
    (event) => {
      if (event.detail < 2 || !event.target.closest?.("button.btn, [data-write], [data-chart-action]")) return;
      event.preventDefault();
      event.stopPropagation();
    },
    true,
  );

  document.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-write]");
    if (button) brinkwatch.write({ name: button.dataset.write, about: JSON.parse(button.dataset.about) });
  });
})();
