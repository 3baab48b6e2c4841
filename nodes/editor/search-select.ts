import { element, note, t, valueOf } from "./dom";
import { bestFirst, NO_FIT, searchRank } from "./search-rank";

const SELECTS = ".can-form select, .can-monitor select";
const LONGEST_PLAIN_LIST = 12;
const MOST_SHOWN = 200;
const HEIGHT = 280;

/** The options that fit every typed word, the best fit first. A text such as "Motion (110)" has two words. */
function matching(select: HTMLSelectElement, query: string): HTMLOptionElement[] {
  const options = [...select.options].filter(({ disabled }) => !disabled);
  if (query === "") return options;
  const rankOf = ({ text }: HTMLOptionElement): number => {
    const words = [text, ...text.split(/[\s()]+/)];
    return Math.max(...query.split(/\s+/).map((typed) => searchRank(words, typed)));
  };
  const fitting = options.filter((option) => rankOf(option) < NO_FIT);
  // Of "Not available" and "Available", both have the word, but only one is nothing else.
  return bestFirst(fitting, (option) => searchRank([option.text], query) + rankOf(option));
}

/** A search box and the options that match it, over a drop-down. The drop-down keeps the value. */
function openSearch(select: HTMLSelectElement, typed: string): void {
  const input = element("input").attr({ type: "text", placeholder: t("search"), "aria-label": t("search") });
  const list = element("div", "can-search-list").attr("role", "listbox");
  const { left, top, bottom, width } = select.getBoundingClientRect();
  const wide = Math.max(width, 260);
  const popup = element("div", "can-search", input, list).css({
    width: wide,
    left: Math.min(left, window.innerWidth - wide),
    ...(bottom + HEIGHT < window.innerHeight ? { top: bottom } : { bottom: window.innerHeight - top }),
  });
  const close = (): void => {
    input.off("blur");
    popup.remove();
  };
  const choose = (row: JQuery): void => {
    if (row.length === 0) return;
    const value = row.data("value") as string;
    close();
    select.focus();
    if (select.value === value) return;
    select.value = value;
    for (const type of ["input", "change"]) select.dispatchEvent(new Event(type, { bubbles: true }));
  };
  const mark = (row: JQuery): void => {
    if (row.length > 0) list.children().attr("aria-selected", "false");
    row.attr("aria-selected", "true")[0]?.scrollIntoView({ block: "nearest" });
  };
  const show = (): void => {
    const query = valueOf(input).trim();
    const matches = matching(select, query);
    const rows = matches.slice(0, MOST_SHOWN).map(({ text, value }) =>
      element("div", "", text || "–")
        .attr("role", "option")
        .data({ value }),
    );
    const rest = matches.length - rows.length;
    list
      .empty()
      .append(
        rows,
        rest > 0 ? note(t("tree.more", { count: rest })) : rows.length > 0 ? [] : note(t("tree.none")),
      );
    mark(rows.find((row) => query === "" && row.data("value") === select.value) ?? rows[0] ?? $());
  };
  list
    .on("mousedown", () => false)
    .on("click", "[role=option]", ({ currentTarget }) => choose($(currentTarget as HTMLElement)));
  input.on("input", show).on("blur", close);
  input.on("keydown", ({ key }) => {
    const marked = list.children("[aria-selected=true]");
    if (key === "Enter" || (key === "Tab" && marked.length > 0 && valueOf(input).trim() !== ""))
      choose(marked);
    else if (key === "Escape" || key === "Tab") select.focus();
    else if (key === "ArrowDown") mark(marked.next("[role=option]"));
    else if (key === "ArrowUp") mark(marked.prev());
    else return true;
    // The editor would close the whole dialog at Escape.
    return false;
  });
  popup.appendTo(".red-ui-editor:first");
  input.val(typed).trigger("focus");
  show();
}

/** Gives every long drop-down of our dialogs and of the monitor a search box. */
export function searchLongLists(): void {
  $(document).on("mousedown.can-search keydown.can-search", SELECTS, (event) => {
    const select = event.currentTarget as HTMLSelectElement;
    const { type, key = "", ctrlKey, metaKey } = event;
    const opens = (type as string) === "mousedown" || (key.length === 1 && !ctrlKey && !metaKey);
    if (!opens || select.options.length <= LONGEST_PLAIN_LIST) return;
    event.preventDefault();
    openSearch(select, key.trim());
  });
}

export function stopSearchingLongLists(): void {
  $(document).off(".can-search");
}
