package io.heaptape.allocator.routing;

import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.Routing;
import io.heaptape.allocator.base.HeapBudget;
import io.heaptape.device.Device;
import io.heaptape.internal.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Routes in their order, of which the last takes every request, and a budget for all of them together. */
public record Routes(List<Route> routes, HeapBudget budget) implements AllocatorFactory {
    /** A route. One that overflows passes what it cannot place to those after it. */
    public record Route(String name, Predicate<Request> matches, AllocatorFactory allocator, boolean overflows) {}

    public static Routes withDefault(AllocatorFactory allocator, HeapBudget budget) {
        return new Routes(List.of(new Route(Routing.DEFAULT, request -> true, allocator, false)), budget);
    }

    /** These with one more, before the default. */
    public Routes with(Route route) {
        if (route.name.isEmpty() || routes.stream().anyMatch(other -> other.name.equals(route.name))) {
            throw new IllegalArgumentException("the route's name " + Words.quote(route.name) + " is empty or taken");
        }
        List<Route> more = new ArrayList<>(routes);
        more.add(routes.size() - 1, route);
        return new Routes(List.copyOf(more), budget);
    }

    @Override
    public Allocator create(Device device) {
        return new RoutingAllocator(device, routes, budget);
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
