/** Text from the node's catalogue, which holds the shared texts too. */
export function t(key: string, values?: Record<string, string | number>): string {
  return RED._(`node-red-contrib-can-dbc/${NODE_TYPE}:${key}`, values);
}

/** Undefined if the catalogue lacks it, in which case Node-RED gives the key. */
export function optionalText(key: string): string | undefined {
  const text = t(key);
  return text.endsWith(key) ? undefined : text;
}

type Child = string | JQuery | undefined;

/** Makes an element. Strings always become text, never markup: they come from users' files. */
export function element(tag: string, classes = "", ...children: Child[]): JQuery {
  const made = $(document.createElement(tag)).addClass(classes);
  for (const child of children) {
    if (child !== undefined) made.append(typeof child === "string" ? document.createTextNode(child) : child);
  }
  return made;
}

export function icon(name: string): JQuery {
  return element("i", `fa fa-${name}`);
}

export function button(...children: Child[]): JQuery {
  return element("button", "red-ui-button red-ui-button-small", ...children).attr("type", "button");
}

export function option(value: string, text: string): JQuery {
  return element("option", "", text).attr("value", value);
}

/** A drop-down. A stored value that is not among the choices is kept, so that opening a dialog loses nothing. */
export function fillSelect(
  select: JQuery,
  choices: readonly (readonly [value: string, text: string])[],
  value: string,
): JQuery {
  select.empty().append(choices.map(([each, text]) => option(each, text)));
  if (!choices.some(([each]) => each === value)) select.append(option(value, value));
  return select.val(value);
}

export function valueOf(input: JQuery): string {
  return String(input.val() ?? "");
}

export function note(text: string, kind: "hint" | "error" = "hint"): JQuery {
  return element("div", `can-${kind}`, text);
}

export function debounce(action: () => void, delayMs = 250): () => void {
  let timer: number | undefined;
  return () => {
    window.clearTimeout(timer);
    timer = window.setTimeout(action, delayMs);
  };
}

export function textInput(title: string, value = "", placeholder = ""): JQuery {
  return element("input").attr({ type: "text", title, "aria-label": title, placeholder }).val(value);
}

/** A button that shows only an icon. */
export function iconButton(name: string, title: string): JQuery {
  return button(icon(name)).attr({ title, "aria-label": title });
}

/** A button that stays down until it is pressed again. */
export function toggleButton(name: string, title: string, onChange: (isOn: boolean) => void): JQuery {
  const made = iconButton(name, title).addClass("toggle").attr("aria-pressed", "false");
  return made.on("click", () => {
    const isOn = made.toggleClass("selected").hasClass("selected");
    made.attr("aria-pressed", String(isOn));
    onChange(isOn);
  });
}

/** Has the browser save the text as a file. */
export function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  element("a").attr({ href, download: name })[0]?.click();
  window.setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function pause(ms: number): Promise<void> {
  return new Promise((resolve) => window.setTimeout(resolve, ms));
}
