// The menu's search box, which jumps to any firm. It is a combobox as in the WAI-ARIA Authoring Practices.
window.brinkwatch = window.brinkwatch || {};

(() => {
  const MOST_LISTED = 12;
  const MARKUP = `<input id="firm-search" type="text" role="combobox" placeholder="Find a firm" aria-label="Find a firm"
      aria-autocomplete="list" aria-expanded="false" aria-controls="firm-search-list" autocomplete="off" spellcheck="false">
    <div class="firm-search-results" hidden>
      <div id="firm-search-list" role="listbox" aria-label="Firms"></div><div role="status"></div>
    </div>`;

  // So that "societe" finds Société.
  const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

  const loadFirms = async () => {
    try {
      const { values, labels, pages, problem } = await (await fetch("/_firms")).json();
      const pageOf = new Map(pages);
      const firms = values.map((id, i) => {
        return { id, label: labels[i], page: pageOf.get(id), key: folded(id), searched: folded(labels[i]) };
      });
      return { firms, problem };
    } catch {
      return { firms: [], problem: "The server did not answer. Reload the page." };
    }
  };

  // An id such as T is part of thousands of names, so the firm that has it comes first, then those that start so.
  const matches = (firms, typed) => {
    const text = folded(typed.trim());
    const words = text.split(/\s+/);
    const [exact, starting, others] = [[], [], []];
    for (const firm of firms) {
      if (firm.key === text) exact.push(firm);
      else if (firm.searched.startsWith(text) || firm.key.startsWith(text)) starting.push(firm);
      else if (words.every((word) => firm.searched.includes(word))) others.push(firm);
    }
    return [...exact, ...starting, ...others];
  };

  // On one of a firm's pages, the same page and tab open for the other firm.
  const linkFor = ({ id: firm, page }) => {
    if (page) return brinkwatch.linkTo(page, { firm });
    if (!document.querySelector("[data-of=Firm] [aria-current]")) return brinkwatch.linkTo("/firm", { firm });
    const tab = new URLSearchParams(location.search).get("tab");
    return brinkwatch.linkTo(location.pathname, tab ? { firm, tab } : { firm });
  };

  brinkwatch.fillFirmSearch = () => {
    const box = document.querySelector(".firm-search:empty");
    if (!box) return;
    box.innerHTML = MARKUP;
    const [input, results] = box.children;
    const [list, status] = results.children;
    let [loading, listed, active] = [null, [], 0];

    const activate = (index) => {
      active = (index + listed.length) % listed.length;
      [...list.children].forEach((option, i) => option.setAttribute("aria-selected", i === active));
      if (listed.length) input.setAttribute("aria-activedescendant", list.children[active].id);
      else input.removeAttribute("aria-activedescendant");
    };

    const offer = (firms, message = "") => {
      listed = firms;
      const options = firms.map(({ label }, i) => {
        const option = Object.assign(document.createElement("div"), { id: `firm-search-${i}`, textContent: label });
        option.setAttribute("role", "option");
        return option;
      });
      list.replaceChildren(...options);
      status.textContent = message;
      list.hidden = !firms.length;
      results.hidden = !firms.length && !message;
      input.setAttribute("aria-expanded", firms.length > 0);
      activate(0);
    };

    const search = async () => {
      const { firms, problem } = await (loading ??= loadFirms());
      if (!input.value.trim() || document.activeElement !== input) return offer([]);
      const found = matches(firms, input.value);
      if (!found.length) return offer([], problem ?? `No firm matches “${input.value.trim()}”.`);
      const more = found.length - MOST_LISTED;
      offer(found.slice(0, MOST_LISTED), more > 0 ? `${more.toLocaleString("en")} more. Keep typing.` : "");
    };

    const open = (firm) => {
      if (!firm) return;
      input.value = "";
      offer([]);
      brinkwatch.go(linkFor(firm));
    };

    // The list is fetched afresh for each search, since an import may have changed it.
    input.addEventListener("focus", () => {
      loading = null;
      search();
    });
    input.addEventListener("input", search);
    input.addEventListener("blur", () => offer([]));
    input.addEventListener("keydown", async (event) => {
      if (event.isComposing) return;
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (step) {
        event.preventDefault();
        activate(active + step);
      } else if (event.key === "Enter") {
        await loading; // A quick typist gets here before the list does.
        open(listed[active]);
      } else if (event.key === "Escape") {
        input.value = "";
        offer([]);
      }
    });
    // The box keeps the focus, or its list would close before the click lands.
    results.addEventListener("mousedown", (event) => event.preventDefault());
    list.addEventListener("click", ({ target }) => open(listed[[...list.children].indexOf(target)]));
  };
})();
