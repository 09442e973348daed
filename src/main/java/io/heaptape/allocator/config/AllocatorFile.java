package io.heaptape.allocator.config;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.base.HeapBudget;
import io.heaptape.allocator.routing.RouteMatch;
import io.heaptape.allocator.routing.Routes;
import io.heaptape.internal.Fields;
import java.nio.file.Path;
import java.util.List;

/** Reads an allocator's configuration from TOML. Commands in it run in the folder. */
record AllocatorFile(List<Strategy> known, Path folder) {
    AllocatorFactory read(Fields top) {
        if (!top.has("route")) {
            return allocator(top);
        }
        Routes routing = Routes.withDefault(allocator(top.without("route", "budget")), HeapBudget.read(top, "budget"));
        List<Fields> routes = top.objects("route");
        for (int i = 0; i < routes.size(); i++) {
            Fields entry = routes.get(i);
            Routes.Route route = new Routes.Route(
                    entry.text("name", "route" + (i + 1)),
                    RouteMatch.read(entry.object("match")),
                    allocator(entry.without("name", "match", "overflow")),
                    entry.flag("overflow"));
            Routes before = routing;
            routing = entry.checked(() -> before.with(route));
        }
        return routing;
    }

    /** The allocator that a table names, with the table's other keys as further options. */
    private AllocatorFactory allocator(Fields table) {
        return Strategies.configure(
                table.text("allocator", Strategies.DEFAULT),
                table.without("allocator"),
                known,
                folder,
                table.place("allocator"));
    }
}
