// Reads a form's fields from the screen, and keeps what is not yet saved as a draft in this browser.
window.brinkwatch = window.brinkwatch || {};

(() => {
  const DRAFT = "brinkwatch-draft-";
  const DRAFT_MILLISECONDS = 30 * 24 * 3600 * 1000;
  const forms = new WeakMap();

  const canonical = (value) =>
    value == null || value.length === 0 ? "" : JSON.stringify(typeof value === "string" ? value.replaceAll("\r", "") : value);
  const same = (one, other) => canonical(one) === canonical(other);
  const filtered = (values, keeps) => Object.fromEntries(Object.entries(values).filter(([id, value]) => keeps(id, value)));

  // Storage may be full or forbidden. The form then works without drafts.
  const tried = (use) => {
    try {
      return use();
    } catch {
      return null;
    }
  };
  const readDraft = (key) => tried(() => JSON.parse(localStorage.getItem(key)));
  const discardDrafts = (isSpent) =>
    tried(() => Object.keys(localStorage).forEach((key) => key.startsWith(DRAFT) && isSpent(key) && localStorage.removeItem(key)));
  discardDrafts((key) => !(Date.now() - readDraft(key)?.at < DRAFT_MILLISECONDS));
  // The next person at this machine must not find them.
  document.addEventListener("submit", ({ target }) => target.closest(".account") && discardDrafts(() => true));

  const gridRows = (grid) => {
    const rows = [];
    dash_ag_grid.getApi(grid.id).forEachNode(({ data }) => rows.push({ ...data }));
    const box = grid.querySelector(".ag-cell-inline-editing input");
    const [row, column] = [rows[box?.closest("[row-index]").getAttribute("row-index")], box?.closest("[col-id]").getAttribute("col-id")];
    if (row && !same(row[column], box.value)) row[column] = box.value;
    return rows;
  };

  // Dash hears of typing only after a pause, so a box is read from the screen.
  brinkwatch.valueOnScreen = (id, prop) => {
    const element = document.getElementById(id);
    if (prop === "value" && element?.matches("input[type=number]")) return element.value === "" ? null : Number(element.value);
    if (prop === "value" && element?.matches("input[type=text], textarea")) return element.value;
    return (prop === "rowData" && tried(() => gridRows(element))) || (dash_component_api.getLayout(id)?.props[prop] ?? null);
  };

  // A value that was just put into a field takes a moment to show.
  const valuesOf = ({ props, arriving }) =>
    Object.fromEntries(
      Object.entries(props).map(([id, prop]) => {
        const shown = brinkwatch.valueOnScreen(id, prop);
        if (arriving.has(id) && same(arriving.get(id), shown)) arriving.delete(id);
        return [id, arriving.has(id) ? arriving.get(id) : shown];
      }),
    );

  const fill = (form, values) => {
    for (const [id, value] of Object.entries(values)) {
      const isBox = document.getElementById(id)?.matches("input, textarea") && form.props[id] === "value";
      form.arriving.set(id, value);
      dash_clientside.set_props(id, { [form.props[id]]: structuredClone(value) ?? (isBox ? "" : null) });
    }
    setTimeout(() => form.arriving.clear(), 5000);
  };

  const showStatus = (form, isChanged) => {
    const status = form.element.querySelector(".form-status");
    const usual = form.savesItself ? "It is saved when you leave the box." : "Not saved yet.";
    const unsaved = form.isOvertaken ? "Not saved. What is stored has changed since you typed this." : usual;
    const words = form.saving ? "Saving…" : form.problem || (isChanged ? unsaved : "");
    form.element.classList.toggle("is-changed", isChanged);
    if (!status || status.dataset.words === words) return;
    status.dataset.words = status.textContent = words;
    status.classList.toggle("is-problem", Boolean(form.problem));
    if (!isChanged || form.saving || (form.savesItself && words === usual)) return;
    const choices = { ...(form.savesItself && { submit: form.isOvertaken ? "Use mine" : "Try again" }), discard: "Discard changes" };
    for (const [choice, textContent] of Object.entries(choices)) {
      const button = Object.assign(document.createElement("button"), { className: "btn btn-sm btn-link", textContent });
      button.dataset[choice] = "";
      status.append(" ", button);
    }
  };

  const keepDraft = (form) => {
    const typed = filtered(valuesOf(form), (id, value) => !same(value, form.opened[id]));
    const isChanged = Object.keys(typed).length > 0;
    // Only a change is written, so that an idle tab never undoes another's draft.
    if (JSON.stringify(typed) !== form.kept) {
      form.kept = JSON.stringify(typed);
      const draft = { typed, opened: filtered(form.opened, (id) => id in typed), at: Date.now() };
      tried(() => (isChanged ? localStorage.setItem(form.key, JSON.stringify(draft)) : localStorage.removeItem(form.key)));
    }
    showStatus(form, isChanged);
  };

  const submit = async (form, choice = "") => {
    const unreadable = form.element.querySelector("input:invalid, [aria-invalid=true]");
    if (unreadable) {
      unreadable.focus();
      return brinkwatch.warn("Not saved: the marked field cannot be read. Correct it, and save again.");
    }
    const typed = valuesOf(form);
    if (form.applied === JSON.stringify([typed, choice])) return;
    form.saving += 1;
    keepDraft(form);
    const reply = await brinkwatch.write({ name: form.name, about: form.about, typed, choice }, () => ({ opened: form.opened }));
    form.saving -= 1;
    if (reply) form.problem = reply.problem;
    if (reply && !reply.problem) {
      Object.assign(form, { opened: typed, applied: JSON.stringify([typed, choice]), isOvertaken: false });
      // The form may be gone by now, or drawn afresh. What was saved leaves its draft either way.
      const draft = readDraft(form.key);
      const later = filtered(draft?.typed ?? {}, (id, value) => !same(value, typed[id]));
      const rest = JSON.stringify({ ...draft, typed: later, opened: filtered(typed, (id) => id in later) });
      tried(() => (Object.keys(later).length ? localStorage.setItem(form.key, rest) : localStorage.removeItem(form.key)));
    }
    keepForms();
  };

  let focused = null;
  const open = (element) => {
    const plan = JSON.parse(element.dataset.form);
    const form = { ...plan, element, plan: element.dataset.form, key: DRAFT + plan.draft, arriving: new Map(), saving: 0 };
    const draft = readDraft(form.key);
    const typed = filtered(draft?.typed ?? {}, (id, value) => id in form.props && !same(value, form.opened[id]));
    form.isOvertaken = Object.keys(typed).some((id) => !same(draft.opened[id], form.opened[id]));
    forms.set(element, form);
    fill(form, typed);
    if (document.activeElement === document.body && focused && !focused.isConnected) {
      element.querySelector(`[id="${focused.id}"]`)?.focus({ preventScroll: true });
    }
    if (form.savesItself && Object.keys(typed).length && !form.isOvertaken) submit(form);
    return form;
  };

  const formAt = (element) => (forms.get(element)?.plan === element.dataset.form ? forms.get(element) : open(element));
  const formAround = (target) => target.closest?.("[data-form]") && formAt(target.closest("[data-form]"));

  const keepForms = (brinkwatch.keepForms = () => {
    for (const element of document.querySelectorAll("[data-form]")) {
      // A form that arrives during a write waits for the answer, which may spend its draft.
      if (forms.has(element) || !brinkwatch.isWriting()) keepDraft(formAt(element));
    }
  });

  document.addEventListener("input", ({ target }) => {
    const form = formAround(target);
    if (!form) return;
    form.arriving.delete(target.id);
    form.problem = "";
    keepDraft(form);
  });
  document.addEventListener("focusin", ({ target }) => (focused = target));
  for (const name of ["click", "keyup"]) addEventListener(name, () => setTimeout(keepForms, 50), true);

  document.addEventListener("focusout", ({ target, relatedTarget }) => {
    const form = formAround(target);
    if (!form?.savesItself || !target.matches("input, textarea") || relatedTarget?.closest(".form-status")) return;
    if (form.element.classList.contains("is-changed") && !form.isOvertaken) submit(form);
  });

  document.addEventListener("click", ({ target }) => {
    const [form, button] = [formAround(target), target.closest("[data-submit], [data-discard], [data-add-row]")];
    if (!form || !button) return;
    const { submit: choice, addRow: grid } = button.dataset;
    if (choice !== undefined) submit(form, choice);
    else if (grid) fill(form, { [grid]: [{}, ...valuesOf(form)[grid]] });
    else {
      Object.assign(form, { problem: "", isOvertaken: false });
      fill(form, filtered(form.opened, (id, value) => !same(value, brinkwatch.valueOnScreen(id, form.props[id]))));
    }
  });
})();
