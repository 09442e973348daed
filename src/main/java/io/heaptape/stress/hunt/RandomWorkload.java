package io.heaptape.stress.hunt;

import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Sizes;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** An engine that does at random all that an engine may, and makes no mistake. Its events depend only on the seed and device. */
final class RandomWorkload {
    private static final int EVENTS = 1000;

    private static final class Live {
        final long id;
        final Request request;
        int maps;

        Live(long id, Request request) {
            this.id = id;
            this.request = request;
        }
    }

    private enum Order {
        ANY,
        NEWEST,
        OLDEST
    }

    private final Random random;
    private final List<Event> events = new ArrayList<>();
    private final List<Live> live = new ArrayList<>();
    private long lastId;

    private RandomWorkload(Random random) {
        this.random = random;
    }

    static List<Event> events(Random random, DeviceProfile device) {
        RandomWorkload engine = new RandomWorkload(random);
        while (engine.events.size() < EVENTS) {
            engine.stretch(new Requests(random, device));
        }
        engine.clear(Order.ANY);
        return engine.events;
    }

    /** The live set wanders about some size for a while. Most stretches end with nothing live. */
    private void stretch(Requests requests) {
        Order order = List.of(Order.ANY, Order.ANY, Order.NEWEST, Order.OLDEST).get(random.nextInt(4));
        int crowd = 2 << random.nextInt(6);
        boolean maps = random.nextBoolean();
        for (int steps = 20 + random.nextInt(6 * crowd); steps > 0; steps--) {
            if (!live.isEmpty() && maps && random.nextInt(3) == 0) {
                access(live.get(random.nextInt(live.size())));
            } else if (random.nextInt(25) == 0) {
                aside(requests);
            } else if (!live.isEmpty() && random.nextInt(4) < (live.size() < crowd ? 1 : 3)) {
                destroy(order);
            } else {
                live.add(new Live(++lastId, requests.next()));
                events.add(new Event.Allocate(lastId, live.get(live.size() - 1).request, null));
            }
        }
        if (random.nextInt(4) > 0) {
            clear(order);
        }
    }

    private void destroy(Order order) {
        int index = switch (order) {
            case ANY -> random.nextInt(live.size());
            case NEWEST -> live.size() - 1;
            case OLDEST -> 0;
        };
        events.add(new Event.Drop(Op.DESTROY, live.remove(index).id));
    }

    private void clear(Order order) {
        if (random.nextInt(3) == 0) {
            events.add(new Event.Release("", List.of()));
            live.clear();
        }
        while (!live.isEmpty()) {
            destroy(order);
        }
    }

    private void access(Live target) {
        if (target.request.hostAccess() == Request.HostAccess.NONE) {
            return;
        }
        long size = target.request.size();
        boolean whole = size < Sizes.MIB && random.nextBoolean();
        long offset = whole ? 0 : (long) (random.nextDouble() * size);
        long length = whole ? Event.TO_END : 1 + random.nextInt((int) Math.min(size - offset, Sizes.MIB));
        Op op = target.maps == 0
                ? Op.MAP
                : List.of(Op.MAP, Op.UNMAP, Op.UNMAP, Op.FLUSH, Op.INVALIDATE).get(random.nextInt(5));
        target.maps += op == Op.MAP ? 1 : op == Op.UNMAP ? -1 : 0;
        events.add(
                op == Op.UNMAP
                        ? new Event.Drop(op, target.id)
                        : new Event.Access(op, target.id, offset, length, false));
    }

    /** A frame, a select, or an alias that will outlive the resource that it is in. */
    private void aside(Requests requests) {
        int choice = random.nextInt(live.isEmpty() ? 2 : 3);
        if (choice < 2) {
            events.add(choice == 0 ? new Event.Frame() : new Event.Select(requests.next(), -1));
            return;
        }
        int index = random.nextInt(live.size());
        Live owner = live.set(index, new Live(++lastId, live.get(index).request));
        events.add(new Event.Alias(lastId, owner.id, 0, owner.request));
        events.add(new Event.Drop(Op.DESTROY, owner.id));
    }
}
