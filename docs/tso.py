import json, sys

def put(items, i, item):
    return items[:i] + [item] + items[i + 1:]

def answer(q):
    ask = q["ask"]
    if ask == "init":  # a memory, and for each thread a buffer of writes, oldest first
        return [q["memory"], [[]] * q["threads"]]
    state = memory, buffers = q["state"]
    if ask == "final":
        return None if any(buffers) else memory
    i, x = q["thread"], q.get("loc")
    buffer = buffers[i]
    if ask == "write":
        return [[memory, put(buffers, i, buffer + [[x, q["value"]]])]]
    if ask == "silent":  # the oldest write reaches memory
        return [[put(memory, *buffer[0]), put(buffers, i, buffer[1:])]] if buffer else []
    if ask == "read":  # the thread's own latest write, or else memory
        return [[dict(buffer).get(x, memory[x]), state]]
    if ask == "update":
        return [] if buffer else [[memory[x], [put(memory, x, q["value"]), buffers]]]
    if ask == "fence":
        return [] if buffer and q["mode"] == "sc" else [state]

sys.stdin.readline()
print(json.dumps({"protocol": 1}), flush=True)
for line in sys.stdin:
    batch = json.loads(line)
    answers = [answer(q) for q in batch["questions"]]
    print(json.dumps({"id": batch["id"], "answers": answers}), flush=True)
