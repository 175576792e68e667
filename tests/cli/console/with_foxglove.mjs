// Subscribes with Foxglove's own client, beside one that never reads, then stops the run. Prints what it got as JSON.
// Usage: with_foxglove.mjs URL

import { once } from "node:events";
import rosmsg from "@foxglove/rosmsg";
import { MessageReader } from "@foxglove/rosmsg2-serialization";
import protocol from "@foxglove/ws-protocol";
import WebSocket from "ws";

const { FoxgloveClient } = protocol;
const url = process.argv[2];
const socketUrl = url.replace("http", "ws");
const next = (client, event) => new Promise((resolve) => client.on(event, resolve));

async function firstMessages(subprotocol, topics) {
  const ws = new WebSocket(socketUrl, ["another.protocol", subprotocol]);
  const client = new FoxgloveClient({ ws });
  const [info, time, status] = ["serverInfo", "time", "status"].map((event) => next(client, event));
  const channels = await next(client, "advertise");
  const messages = {};
  for (const topic of topics) {
    const channel = channels.find((candidate) => candidate.topic === topic);
    const id = client.subscribe(channel.id);
    const { data } = await new Promise((resolve) => client.on("message", (got) => got.subscriptionId === id && resolve(got)));
    messages[topic] = new MessageReader(rosmsg.parse(channel.schema, { ros2: true })).readMessage(data);
    client.unsubscribe(id);
  }
  client.advertise({ topic: "/command/axes", encoding: "cdr", schemaName: "hil_msgs/msg/Values" });
  await time;
  const got = { protocol: ws.protocol, name: (await info).name, refusal: (await status).message, messages };
  client.close();
  return got;
}

async function refusal(protocols, options) {
  const [, response] = await once(new WebSocket(socketUrl, protocols, options), "unexpected-response");
  return response.statusCode;
}

const deafSocket = new WebSocket(socketUrl, "foxglove.sdk.v1");
const deaf = new FoxgloveClient({ ws: deafSocket });
for (const channel of await next(deaf, "advertise")) deaf.subscribe(channel.id);
deafSocket.pause();

const post = async (path, body, headers) => (await fetch(new URL(path, url), { method: "POST", body, headers })).status;
const result = {
  old: await firstMessages("foxglove.websocket.v1", ["/scanner/scan", "/estimate/pose"]),
  sdk: await firstMessages("foxglove.sdk.v1", ["/world/outline"]),
  statuses: {
    no_subprotocol: await refusal([]),
    socket_from_other_site: await refusal("foxglove.sdk.v1", { origin: "https://other.example" }),
    socket_to_other_host: await refusal("foxglove.sdk.v1", { headers: { Host: "other.example" } }),
    stop_from_other_site: await post("/api/stop", "", { Origin: "https://other.example" }),
    stop_by_get: (await fetch(new URL("/api/stop", url))).status,
    start: await post("/api/start"),
    empty_note: await post("/api/note", " "),
    long_note: await post("/api/note", "x".repeat(2001)),
    longest_note: await post("/api/note", "y".repeat(2000)),
  },
  stage: (await (await fetch(new URL("/api/state", url))).json()).stage,
};
await post("/api/stop");
console.log(JSON.stringify(result, (_, value) => (ArrayBuffer.isView(value) ? [...value] : value)));
process.exit(0);
