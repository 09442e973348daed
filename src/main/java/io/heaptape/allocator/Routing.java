package io.heaptape.allocator;

import io.heaptape.device.Device;
import io.heaptape.internal.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * Sends each request to the first route that matches it, or else to a default. Each route has an allocator of its own,
 * and together they keep within the device's limits. A routing is immutable: its methods return a new one.
 */
public final class Routing implements AllocatorFactory {
    /** The name of the route that takes what no other does. */
    public static final String DEFAULT = "default";

    record Route(String name, Predicate<Request> matches, AllocatorFactory allocator, boolean overflows) {}

    private final List<Route> routes;
    private final HeapBudget budget;

    private Routing(List<Route> routes, HeapBudget budget) {
        this.routes = routes;
        this.budget = budget;
    }

    /** A routing with only its default. */
    public static Routing withDefault(AllocatorFactory allocator) {
        return new Routing(List.of(new Route(DEFAULT, request -> true, allocator, false)), HeapBudget.NONE);
    }

    /** Adds a route after those so far. A request that it matches and cannot place fails. */
    public Routing route(String name, Predicate<Request> matches, AllocatorFactory allocator) {
        return with(new Route(name, matches, allocator, false));
    }

    /** Adds a route that passes what it cannot place to the routes after it. */
    public Routing overflowingRoute(String name, Predicate<Request> matches, AllocatorFactory allocator) {
        return with(new Route(name, matches, allocator, true));
    }

    /** Lets all routes together use no more than so many bytes of a heap. */
    public Routing budget(int heap, long bytes) {
        if (heap < 0 || bytes < 0) {
            throw new IllegalArgumentException("a budget of " + bytes + " bytes for heap " + heap + " cannot be");
        }
        return budget(budget.with(heap, bytes));
    }

    Routing budget(HeapBudget whole) {
        return new Routing(routes, whole);
    }

    Routing with(Route route) {
        if (route.name.isEmpty() || routes.stream().anyMatch(other -> other.name.equals(route.name))) {
            throw new IllegalArgumentException("the route's name " + Words.quote(route.name) + " is empty or taken");
        }
        List<Route> more = new ArrayList<>(routes);
        more.add(routes.size() - 1, route);
        return new Routing(List.copyOf(more), budget);
    }

    @Override
    public Allocator create(Device device) {
        return new RoutingAllocator(device, routes, budget);
    }

    @Override
    public String name() {
        return "routing";
    }

    @Override
    public String version() {
        return routes.stream()
                .map(route -> route.allocator.version())
                .filter(version -> !version.isEmpty())
                .distinct()
                .collect(Collectors.joining(", "));
    }
}
