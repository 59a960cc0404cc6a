import { once } from "node:events";
import { createServer } from "node:http";

/**
 * Serves `file` on the loopback until test `t` ends. Its fields may be changed between requests.
 *
 * `alter` gets each answer that is about to be sent, and may change it. It can also wait, or set `isCut`.
 */
export async function serve(t, file, fields = {}) {
    const state = { file, requests: [], sent: 0, ignoresRanges: false, headers: {}, alter() {}, ...fields };
    const server = createServer(async (request, response) => {
        state.requests.push({ method: request.method, range: request.headers.range, closed: once(response, "close") });
        const answer = answerTo(request, state);
        await state.alter(answer, request);
        state.sent += answer.body.length;
        const headers = Object.entries({ "content-length": answer.body.length, ...answer.headers });
        response.writeHead(answer.status, Object.fromEntries(headers.filter(([, value]) => value !== undefined)));
        if (answer.isCut) response.write(answer.body.subarray(0, answer.body.length >> 1), () => response.destroy());
        else response.end(answer.body);
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    t.after(() => server.close().closeAllConnections());
    return Object.assign(state, { url: `http://127.0.0.1:${server.address().port}/game.pack` });
}

function answerTo(request, { file, ignoresRanges, headers }) {
    const range = /^bytes=(\d+)-(\d*)$/.exec(request.headers.range);
    if (!range || ignoresRanges) return { status: 200, headers: { ...headers }, body: file };
    const [start, end] = [Number(range[1]), Math.min(Number(range[2] || Infinity) + 1, file.length)];
    const [status, span] = start < end ? [206, `${start}-${end - 1}`] : [416, "*"];
    const body = file.subarray(start, end);
    return { status, headers: { ...headers, "content-range": `bytes ${span}/${file.length}` }, body, start };
}
