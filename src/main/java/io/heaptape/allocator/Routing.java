package io.heaptape.allocator;

import io.heaptape.allocator.base.HeapBudget;
import io.heaptape.allocator.routing.Routes;
import io.heaptape.device.Device;
import java.util.function.Predicate;

/**
 * Sends each request to the first route that matches it, or else to a default. Each route has an allocator of its own,
 * and together they keep within the device's limits. A routing is immutable: its methods return a new one.
 */
public final class Routing implements AllocatorFactory {
    /** The name of the route that takes what no other does. */
    public static final String DEFAULT = "default";

    private final Routes routes;

    private Routing(Routes routes) {
        this.routes = routes;
    }

    /** A routing with only its default. */
    public static Routing withDefault(AllocatorFactory allocator) {
        return new Routing(Routes.withDefault(allocator, HeapBudget.NONE));
    }

    /** Adds a route after those so far. A request that it matches and cannot place fails. */
    public Routing route(String name, Predicate<Request> matches, AllocatorFactory allocator) {
        return new Routing(routes.with(new Routes.Route(name, matches, allocator, false)));
    }

    /** Adds a route that passes what it cannot place to the routes after it. */
    public Routing overflowingRoute(String name, Predicate<Request> matches, AllocatorFactory allocator) {
        return new Routing(routes.with(new Routes.Route(name, matches, allocator, true)));
    }

    /** Lets all routes together use no more than so many bytes of a heap. */
    public Routing budget(int heap, long bytes) {
        if (heap < 0 || bytes < 0) {
            throw new IllegalArgumentException("a budget of " + bytes + " bytes for heap " + heap + " cannot be");
        }
        return new Routing(new Routes(routes.routes(), routes.budget().with(heap, bytes)));
    }

    @Override
    public Allocator create(Device device) {
        return routes.create(device);
    }

    @Override
    public String name() {
        return "routing";
    }

    @Override
    public String version() {
        return routes.version();
    }
}
