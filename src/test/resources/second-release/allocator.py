"""A first-fit Vulkan memory allocator that speaks Heaptape's exec protocol.

Try it with: heaptape stress --allocator "exec:python3 allocator.py" -o bug.jsonl
"""

import json
import sys
from dataclasses import dataclass, field
from typing import Any, Optional

Json = dict[str, Any]

BLOCK_SIZE = 16 << 20
SPECIAL = {"protected", "lazily-allocated", "device-coherent-amd", "tile-memory-qcom"}


def send(op: str, **keys: Any) -> None:
    print(json.dumps({"op": op, **keys}), flush=True)


def ask(op: str, **keys: Any) -> Json:
    send(op, **keys)
    return json.loads(input())


def align_up(value: int, unit: int) -> int:
    return (value + unit - 1) // unit * unit


@dataclass
class Block:
    id: int
    type: int
    size: int
    dedicated: bool
    spans: dict[int, int] = field(default_factory=dict)  # start to end
    maps: int = 0

    def first_fit(self, size: int, alignment: int) -> Optional[int]:
        offset = 0
        for start, end in sorted(self.spans.items()):
            if offset + size <= start:
                break
            offset = align_up(end, alignment)
        return offset if offset + size <= self.size else None


class Allocator:
    def __init__(self, device: Json) -> None:
        self.types, self.heaps = device["types"], device["heaps"]
        self.limits = device["limits"]
        self.atom = self.limits["nonCoherentAtomSize"]
        # Every allocation starts a new page and atom, so no two can share one.
        self.page = max(self.limits["bufferImageGranularity"], self.atom)
        self.blocks: list[Block] = []
        self.live: dict[int, tuple[Block, int]] = {}

    def acceptable_types(self, request: Json) -> list[int]:
        """Returns the memory types that may hold the request, best first."""
        required = set(request.get("required", []))
        preferred = set(request.get("preferred", []))
        unwanted = set(request.get("unwanted", []))
        if request.get("hostAccess", "none") != "none":
            required.add("host-visible")
        forbidden = SPECIAL - required - preferred
        costs = {}
        for index, each in enumerate(self.types):
            flags = set(each["flags"])
            if "tile-memory-qcom" in self.heaps[each["heap"]]["flags"]:
                flags.add("tile-memory-qcom")
            allowed = request["typeBits"] >> index & 1
            if allowed and required <= flags and not flags & forbidden:
                costs[index] = len(preferred - flags) + len(unwanted & flags)
        return sorted(costs, key=lambda index: costs[index])

    def select(self, request: Json) -> Json:
        types = self.acceptable_types(request)
        return {"type": types[0]} if types else {"failed": "no-such-type"}

    def allocate(self, request: Json) -> Json:
        result = {"failed": "no-such-type"}
        for index in self.acceptable_types(request):
            result = self.allocate_in(index, request)
            if "failed" not in result:
                break
        return result

    def allocate_in(self, index: int, request: Json) -> Json:
        size, alignment = request["size"], max(request["alignment"], self.page)
        dedicated = request.get("dedicated") == "required"
        for block in self.blocks:
            if block.type == index and not block.dedicated and not dedicated:
                offset = block.first_fit(size, alignment)
                if offset is not None:
                    return self.place(request, block, offset)

        heap_size = self.heaps[self.types[index]["heap"]]["size"]
        largest = min(heap_size, self.limits.get("maxMemoryAllocationSize", heap_size))
        if size > largest:
            return {"failed": "too-large"}
        if len(self.blocks) >= self.limits["maxMemoryAllocationCount"]:
            return {"failed": "count-limit"}
        if not dedicated:
            size = max(size, min(BLOCK_SIZE, largest // 8))
        answer = ask("block-allocate", type=index, size=size, dedicated=dedicated)
        if "block" not in answer:
            return {"failed": "heap-full"}
        self.blocks.append(Block(answer["block"], index, size, dedicated))
        return self.place(request, self.blocks[-1], 0)

    def place(self, request: Json, block: Block, offset: int) -> Json:
        block.spans[offset] = offset + request["size"]
        self.live[request["id"]] = block, offset
        return {"block": block.id, "offset": offset}

    def destroy(self, call: Json) -> Json:
        block, offset = self.live.pop(call["id"])
        del block.spans[offset]
        if not block.spans:
            self.blocks.remove(block)
            send("block-free", block=block.id)
        return {}

    def map(self, call: Json) -> Json:
        block, offset = self.live[call["id"]]
        if block.maps == 0 and ask("block-map", block=block.id)["result"] < 0:
            return {"failed": True}
        block.maps += 1
        return {"offset": offset + call["offset"]}

    def unmap(self, call: Json) -> Json:
        block, _ = self.live[call["id"]]
        block.maps -= 1
        if block.maps == 0:
            send("block-unmap", block=block.id)
        return {}

    def flush_or_invalidate(self, call: Json) -> Json:
        block, offset = self.live[call["id"]]
        if "host-coherent" not in self.types[block.type]["flags"]:
            start = offset + call["offset"]
            end = min(align_up(start + call["size"], self.atom), block.size)
            start -= start % self.atom
            send("block-" + call["op"], block=block.id, offset=start, size=end - start)
        return {}


def main() -> None:
    allocator = Allocator(json.loads(input())["device"])
    send("done", version="1")
    handlers = {
        "select": allocator.select,
        "allocate": allocator.allocate,
        "destroy": allocator.destroy,
        "map": allocator.map,
        "unmap": allocator.unmap,
        "flush": allocator.flush_or_invalidate,
        "invalidate": allocator.flush_or_invalidate,
    }
    for line in sys.stdin:
        call = json.loads(line)
        if call["op"] == "shutdown":
            send("done")  # Each block was freed with its last allocation.
            return
        handler = handlers.get(call["op"])
        send("done", **(handler(call) if handler else {"unsupported": True}))


if __name__ == "__main__":
    main()
