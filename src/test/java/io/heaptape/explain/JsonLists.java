package io.heaptape.explain;

import io.heaptape.internal.Fields;
import io.heaptape.testing.Cli;
import java.util.List;
import java.util.stream.Stream;

/** The JSON that {@code explain} prints, and its group lists. */
final class JsonLists {
    private JsonLists() {}

    static Fields explain(Object... args) {
        return Cli.run(Stream.concat(Stream.of("explain", "--json"), Stream.of(args))
                        .toArray())
                .json();
    }

    /** The name, count and bytes of each. */
    static List<String> rows(Fields json, String key) {
        return json.objects(key).stream()
                .map(each -> each.text("name") + " " + each.number("count") + " " + each.number("bytes"))
                .toList();
    }
}
