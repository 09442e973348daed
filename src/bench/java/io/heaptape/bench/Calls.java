package io.heaptape.bench;

import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceProfile;
import io.heaptape.explore.Workload;
import io.heaptape.importer.Traces;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.trace.Event;
import io.heaptape.trace.EventList;
import io.heaptape.trace.Header;
import io.heaptape.trace.Op;
import io.heaptape.trace.Trace;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The allocates and destroys of a workload, decoded beforehand. Call i allocates {@code requests[i]} into
 * {@code slots[i]}, or frees that slot if the request is null. By the end everything is freed.
 */
public final class Calls {
    public final Request[] requests;
    public final int[] slots;
    public final long[] sizes;
    public final long[] alignments;
    public final int slotCount;
    public final DeviceProfile device;

    private Calls(EventList trace) {
        List<Request> asked = new ArrayList<>();
        List<Integer> used = new ArrayList<>();
        Map<Long, Integer> live = new LinkedHashMap<>();
        Deque<Integer> spare = new ArrayDeque<>();
        for (Event event : trace.events()) {
            if (event instanceof Event.Allocate allocate) {
                live.put(allocate.id(), spare.isEmpty() ? live.size() : spare.pop());
                asked.add(allocate.request());
                used.add(live.get(allocate.id()));
            } else if (event instanceof Event.Drop drop && drop.op() == Op.DESTROY && live.containsKey(drop.id())) {
                spare.push(live.remove(drop.id()));
                asked.add(null);
                used.add(spare.peek());
            }
        }
        used.addAll(live.values());
        requests = Arrays.copyOf(asked.toArray(Request[]::new), used.size());
        slots = used.stream().mapToInt(slot -> slot).toArray();
        sizes = Stream.of(requests)
                .mapToLong(request -> request == null ? 0 : request.size())
                .toArray();
        alignments = Stream.of(requests)
                .mapToLong(request -> request == null ? 0 : request.alignment())
                .toArray();
        slotCount = live.size() + spare.size();
        device = DeviceChoice.RECORDED.gpu(trace.header()).profile();
    }

    public static Calls of(String workload) {
        return new Calls(trace(workload));
    }

    /** "churn", "small-N" for churn with N live allocations of up to 4 KiB, or the name of a trace in traces/. */
    static EventList trace(String workload) {
        List<Event> events = new ArrayList<>();
        if (workload.equals("churn")) {
            Workload.CHURN.generate(400_000, 1, events::add);
        } else if (workload.startsWith("small-")) {
            Workload.churn(1_000_000, 1, Integer.parseInt(workload.substring("small-".length())), 4096, events::add);
        } else {
            try (Trace trace = Traces.open(Path.of("traces", workload + ".tape"))) {
                return EventList.of(trace);
            }
        }
        return new EventList(workload, Header.EMPTY, events);
    }

    /** Makes every call to an allocator. */
    void play(Allocator allocator, Allocation[] live) {
        for (int i = 0; i < slots.length; i++) {
            if (requests[i] != null) {
                live[slots[i]] = allocator.allocate(requests[i]);
            } else {
                allocator.destroy(live[slots[i]]);
            }
        }
    }
}
