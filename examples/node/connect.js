// Makes 100 calls at once with Connect's client: node connect.js HOST:PORT SCHEMA
// SCHEMA is the file that `buf build proto -o SCHEMA` writes.

import console from "node:console";
import { readFileSync } from "node:fs";
import { argv } from "node:process";
import { createFileRegistry, fromBinary } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { createClient } from "@connectrpc/connect";
import { createGrpcTransport } from "@connectrpc/connect-node";

const schema = createFileRegistry(fromBinary(FileDescriptorSetSchema, readFileSync(argv[3])));
const transport = createGrpcTransport({ baseUrl: `http://${argv[2]}` });
const client = createClient(schema.getService("mousehole.v1.SolverService"), transport);

const calls = Array.from({ length: 100 }, (_, mouse) => {
  const input = { case: "problem", value: { mice: [BigInt(mouse)], holes: [0n] } };
  return client.solveBatch({ requests: [{ input }] });
});
const totals = (await Promise.all(calls)).map((answer) => answer.responses[0].outcome.value.totalDistance);
console.log(`The totals add up to ${totals.reduce((sum, total) => sum + total)}.`);
