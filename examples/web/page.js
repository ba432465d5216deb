// Solves the form's problem over gRPC-Web, and shows the plan.
//
// The few protobuf fields are written by hand, so that the page needs no build step. Their numbers
// are those of proto/mousehole/v1/solver.proto. A larger program would generate its stubs.

/** @param {number} value @returns {number[]} */
function varint(value) {
  return value < 128 ? [value] : [(value % 128) + 128, ...varint(Math.floor(value / 128))];
}

/** @param {number} number @param {ArrayLike<number>} bytes @returns {number[]} */
function nested(number, bytes) {
  return [number * 8 + 2, ...varint(bytes.length), ...Array.from(bytes)];
}

/** Reads a varint, and returns it with the bytes after it.
 * @param {Uint8Array} bytes @returns {[number, Uint8Array]} */
function takeVarint(bytes) {
  const length = bytes.findIndex((byte) => byte < 128) + 1;
  if (length === 0) throw new Error("The response is cut short.");
  const digits = bytes.subarray(0, length);
  return [digits.reduceRight((value, byte) => value * 128 + (byte % 128), 0), bytes.subarray(length)];
}

/** A message's doubles, strings and nested fields, as bytes by their numbers.
 * @param {Uint8Array} bytes @returns {Record<number, Uint8Array>} */
function fields(bytes) {
  /** @type {Record<number, Uint8Array>} */
  const found = {};
  while (bytes.length > 0) {
    let key, length;
    [key, bytes] = takeVarint(bytes);
    [length, bytes] = key % 8 === 1 ? [8, bytes] : takeVarint(bytes);
    // The page needs none of the fields that are plain varints.
    if (key % 8 === 0) continue;
    [found[key >> 3], bytes] = [bytes.subarray(0, length), bytes.subarray(length)];
  }
  return found;
}

/** @param {Uint8Array} bytes @returns {number[]} */
function packedVarints(bytes = new Uint8Array()) {
  /** @type {number[]} */
  const values = [];
  while (bytes.length > 0) [values[values.length], bytes] = takeVarint(bytes);
  return values;
}

/** Makes one call. gRPC-Web puts the status in the headers, or in a last frame after the message.
 * @param {string} server @param {string} token @param {number[]} message @returns {Promise<Uint8Array>} */
async function call(server, token, message) {
  const body = new Uint8Array([0, 0, 0, 0, 0, ...message]);
  new DataView(body.buffer).setUint32(1, message.length);
  const headers = new Headers({ "content-type": "application/grpc-web+proto" });
  if (token) headers.set("authorization", `Bearer ${token}`);
  const url = new URL("/mousehole.v1.SolverService/SolveBatch", server);
  const response = await fetch(url, { method: "POST", headers, body }).catch(() => {
    throw new Error(`No answer. Does the server run with --grpc-web --cors-origin ${location.origin}?`);
  });
  const reply = new Uint8Array(await response.arrayBuffer());
  const refusal = response.headers.get("grpc-message");
  if (refusal || !response.ok) throw new Error(decodeURIComponent(refusal ?? `HTTP ${response.status}`));
  const end = 5 + new DataView(reply.buffer).getUint32(1);
  const trailers = new TextDecoder().decode(reply.subarray(end + 5));
  if (!/^grpc-status: ?0\r$/m.test(trailers)) throw new Error(`The call failed: ${trailers}`);
  return reply.subarray(5, end);
}

/** @param {FormData} form @param {string} name @param {RegExp} pattern @returns {number[]} */
function numbers(form, name, pattern) {
  const words = String(form.get(name)).split(/\s+/).filter(Boolean);
  const wrong = words.find((word) => !pattern.test(word));
  if (wrong) throw new Error(`"${wrong}" does not belong in the ${name}. Put blanks between the numbers.`);
  return words.map(Number);
}

/** @param {FormData} form @returns {Promise<{total: number, rows: number[][]}>} */
async function solve(form) {
  const [mice, holes] = ["mice", "holes"].map((name) => numbers(form, name, /^-?\d{1,15}(\.\d+)?$/));
  const capacities = numbers(form, "capacities", /^\d{1,15}$/).flatMap(varint);
  const [mouseBytes, holeBytes] = [mice, holes].map((all) => new Uint8Array(Float64Array.from(all).buffer));
  const realProblem = [...nested(1, mouseBytes), ...nested(2, holeBytes), ...nested(3, capacities)];
  const wantPlan = [5 * 8, 1];
  const batch = nested(1, [...nested(3, realProblem), ...wantPlan]);
  const answer = await call(String(form.get("server")), String(form.get("token")), batch);

  const { 4: realSolution, 5: error } = fields(fields(answer)[1]);
  if (error) throw new Error(new TextDecoder().decode(fields(error)[2]));
  const { 1: total, 3: plan } = fields(realSolution);
  const { 1: from, 2: to } = fields(plan);
  const holeOf = packedVarints(to).map((hole) => holes[hole]);
  const rows = packedVarints(from).map((mouse, row) => [mice[mouse], holeOf[row], Math.abs(mice[mouse] - holeOf[row])]);
  return { total: new DataView(total.slice().buffer).getFloat64(0, true), rows };
}

/** @param {number} value @returns {string} */
const rounded = (value) => String(Number.isInteger(value) ? value : Number(value.toPrecision(12)));

const [form] = document.forms;
const [status] = document.getElementsByTagName("p");
const [table] = document.getElementsByTagName("table");
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  [status.textContent, table.hidden] = ["Solving…", true];
  try {
    const { total, rows } = await solve(new FormData(form));
    table.tBodies[0].replaceChildren();
    for (const row of rows) {
      const line = table.tBodies[0].insertRow();
      for (const value of row) line.insertCell().textContent = rounded(value);
    }
    [status.textContent, table.hidden] = [`The least total distance is ${rounded(total)}.`, false];
  } catch (error) {
    status.textContent = error instanceof Error ? error.message : String(error);
  }
});
