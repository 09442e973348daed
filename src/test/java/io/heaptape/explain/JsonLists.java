package io.heaptape.explain;

import io.heaptape.internal.Fields;
import java.util.List;

/** Reads the group lists of the JSON output. */
final class JsonLists {
    private JsonLists() {}

    /** The name, count and bytes of each. */
    static List<String> rows(Fields json, String key) {
        return json.objects(key).stream()
                .map(each -> each.text("name") + " " + each.number("count") + " " + each.number("bytes"))
                .toList();
    }
}
