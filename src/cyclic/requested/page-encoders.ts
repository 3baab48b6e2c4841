import { addTo, pick, setOwn } from "../../base/records";
import { type EncodeOptions, MessageCodec } from "../../signals/codec/message-codec";
import type { MessageDescription, SignalValue } from "../../signals/description/description";
import { type Page, PageIndex } from "../../signals/description/pages";
import type { FrameProcessor } from "../../signals/frame-processor";
import { uniqueIdField } from "../../signals/plan/field";
import { toValue } from "../../signals/plan/raw";

/** One of the frames that a message is sent as. */
export interface PageEncoder {
  /** It knows only the signals that can be in this frame, so that many pages take no longer than their sum. */
  codec: MessageCodec;
  options: EncodeOptions;
  /** In a rotation: the values of this page's selectors, and the other signals that are sure to be on it. */
  page?: { selectors: Map<string, SignalValue>; holds: Set<string> };
}

function namesOn({ codec }: PageEncoder): Set<string> {
  return new Set(codec.description.signals.map(({ name }) => name));
}

/** The frames of one message in one version of the database: a single one, or one for each page of a rotation. */
export class PageEncoders {
  readonly whole: MessageCodec;
  readonly all: PageEncoder[];
  private readonly bySignal = new Map<string, PageEncoder[]>();

  constructor(
    private readonly processor: FrameProcessor,
    readonly message: MessageDescription,
    readonly options: EncodeOptions,
    rotates = false,
  ) {
    this.whole = this.codecOf(message);
    const pages = rotates ? this.rotatingEncoders() : [];
    this.all = pages.length > 0 ? pages : [{ codec: this.whole, options }];
    for (const encoder of this.all) for (const name of namesOn(encoder)) addTo(this.bySignal, name, encoder);
  }

  with(signalName: string): PageEncoder[] {
    return this.bySignal.get(signalName) ?? [];
  }

  private codecOf(message: MessageDescription): MessageCodec {
    const { uniqueId } = this.processor;
    return new MessageCodec(message, uniqueId && uniqueIdField(uniqueId), false);
  }

  private rotatingEncoders(): PageEncoder[] {
    const index = new PageIndex(this.message);
    const defaults: Record<string, unknown> = {};
    for (const { signal, value } of this.whole.read(this.options.defaults ?? {}, this.options.range))
      setOwn(defaults, signal.name, value);
    // Where signals share bits, their order decides.
    const places = new Map(this.message.signals.map((signal, place) => [signal, place]));
    return index.pages().map((page) => {
      const signals = index.possibleOn(page).sort((a, b) => (places.get(a) ?? 0) - (places.get(b) ?? 0));
      const names = signals.map(({ name }) => name);
      const holds = index.activeOn(page).flatMap(({ name }) => (page.has(name) ? [] : [name]));
      return {
        codec: this.codecOf({ ...this.message, signals }),
        options: { ...this.options, defaults: pick(defaults, names) },
        page: { selectors: this.selectorValues(page), holds: new Set(holds) },
      };
    });
  }

  private selectorValues(page: Page): Map<string, SignalValue> {
    const values = new Map<string, SignalValue>();
    for (const [name, raw] of page) {
      const selector = this.whole.plan.byName.get(name);
      if (selector) values.set(name, toValue(selector, raw));
    }
    return values;
  }
}
