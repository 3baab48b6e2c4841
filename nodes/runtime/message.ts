import type { NodeMessage } from "node-red";

export type Message = NodeMessage & Record<string, unknown>;
/** Throws if Node-RED cannot copy the message, so a handler that sends later must catch that. */
export type Send = (messages: Message | (Message | Message[] | null)[]) => void;
export type Done = (error?: Error) => void;
export type InputHandler = (msg: Message, send: Send, done: Done) => void;
