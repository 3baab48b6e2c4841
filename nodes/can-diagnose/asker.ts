import { shortCount } from "../../src/base/numbers";
import type { EndpointHandle } from "../../src/engine/services/endpoint/handle";
import { formatId, hex } from "../../src/frame/frame";
import type { Meaning } from "../../src/protocols/diagnostics/answer-reader";
import type { DiagnosticReply } from "../../src/protocols/diagnostics/exchange";
import { meaningOf } from "../../src/protocols/diagnostics/meaning";
import { PIDS } from "../../src/protocols/diagnostics/pids";
import type { DiagnosticRequest } from "../../src/protocols/diagnostics/request";
import { VEHICLE_INFO } from "../../src/protocols/diagnostics/services";
import { summariseAnswer } from "../../src/protocols/diagnostics/summary";
import { SupportSurvey } from "../../src/protocols/diagnostics/support-survey";
import type { WholeMessage } from "../../src/protocols/parts/transfer";
import { invalidRequest, stopped } from "../../src/protocols/endpoints/endpoint";
import type { NodeContext } from "../runtime/define-node";
import type { Done, Message } from "../runtime/message";
import { goodStatus, warningStatus } from "../runtime/status";
import { withSummaryLine } from "../runtime/summary-line";
import { emit } from "../runtime/use-endpoint";

const J1939_FORMAT = 2;
const TROUBLES: Record<string, string> = {
  timeout: "no answer",
  refused: "refused",
  malformed: "malformed answer",
  broken: "broken answer",
};

/** The name of what is asked for, the same for its answers and its failures. */
function topicOf({ service, bytes }: DiagnosticRequest): string {
  const pid = bytes.length === 2 ? bytes[1] : undefined;
  if (service === "readData" && bytes.length === 3) return hex(bytes.readUInt16BE(1), 4);
  if (service === "currentData") return PIDS.get(pid ?? 0)?.name ?? service;
  const info = service === "vehicleInfo" && Object.entries(VEHICLE_INFO).find(([, each]) => each === pid);
  return info ? info[0] : service;
}

/** Sends requests, and makes messages of what comes of them. */
export class Asker {
  private answers = 0;
  private stops = 0;
  /** The ECUs that have said that their fault codes are J1939's. */
  private readonly withJ1939Codes = new Set<string>();

  constructor(
    private readonly context: NodeContext,
    private readonly endpoint: EndpointHandle<"diagnostics">,
    private readonly settings: { maxSize: number; lengthByte: boolean },
  ) {}

  /** So that a message is taken whole or not at all. */
  checkRoom(requests: readonly DiagnosticRequest[]): void {
    const { maxSize } = this.settings;
    const long = requests.find(({ bytes }) => bytes.length > maxSize);
    if (long) throw invalidRequest(`The request has ${long.bytes.length} bytes, and the limit is ${maxSize}`);
    this.endpoint.checkRoom(requests.length);
  }

  ask(request: DiagnosticRequest, cause: Message | undefined, done: Done): void {
    if (request.isChained) return this.survey(new SupportSurvey(request), cause, done);
    this.endpoint.ask(request.bytes, done, (reply) => this.tell(request, reply, cause));
  }

  stop(done: Done): void {
    this.stops++;
    this.endpoint.stop(done);
  }

  private survey(survey: SupportSurvey, cause: Message | undefined, done: Done): void {
    const { stops } = this;
    const request = survey.next;
    const goOn = (error?: Error): void => {
      if (error) done(error);
      else if (!survey.advance()) {
        for (const message of survey.answers)
          this.tell(survey.whole, { outcome: "response", message }, cause);
        done();
      } else if (stops === this.stops) this.survey(survey, cause, done);
      else done(stopped());
    };
    this.endpoint.ask(request.bytes, goOn, (reply) => {
      if (reply.outcome !== "response" || !survey.take(reply.message)) this.tell(request, reply, cause);
    });
  }

  private tell(request: DiagnosticRequest, reply: DiagnosticReply, cause: Message | undefined): void {
    const message = reply.outcome === "response" ? reply.message : undefined;
    const { ecu: troubled, ...result } = { ecu: undefined, ...reply };
    const ecu = message ? formatId(message.id, message.ext) : troubled;
    const payload: Meaning = message ? this.read(request, message) : { service: request.service, ...result };
    const trouble = TROUBLES[String(payload.outcome)];
    if (!trouble) this.answers++;
    const { status } = this.context;
    if (trouble) status.flash(warningStatus(trouble));
    status.set(
      "answers",
      trouble ? warningStatus(trouble) : goodStatus(`${shortCount(this.answers)} answered`),
    );
    const topic = topicOf(request);
    const frame = message && this.frameOf(message);
    const fields = {
      topic,
      payload: withSummaryLine(summariseAnswer(topic, payload), payload),
      ecu,
      request: Buffer.from(request.bytes),
      response: message?.data,
      frame,
    };
    emit(this.context, trouble ? 1 : 0, fields, cause);
  }

  private read(request: DiagnosticRequest, { id, ext, data }: WholeMessage): Meaning {
    const ecu = formatId(id, ext);
    const meaning = meaningOf(request, data, this.withJ1939Codes.has(ecu));
    if (meaning.format === J1939_FORMAT) this.withJ1939Codes.add(ecu);
    return meaning;
  }

  /** Databases that were written for bare frames count their bits from a length byte. */
  private frameOf(message: WholeMessage): WholeMessage {
    const head = this.settings.lengthByte ? [Math.min(message.data.length, 0xff)] : [];
    return { ...message, data: Buffer.concat([Buffer.from(head), message.data]) };
  }
}
