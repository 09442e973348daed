package io.heaptape;

import com.tngtech.archunit.core.domain.JavaClass;
import io.heaptape.internal.TextInput;
import java.lang.reflect.Modifier;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

/** The table "Public API" of docs/reference/architecture.md. */
final class PublicApi {
    static final Path PAGE = Path.of("docs/reference/architecture.md");
    static final List<String> TYPES = TextInput.read(PAGE)
            .lines()
            .filter(line -> line.startsWith("| `io."))
            .flatMap(line -> Pattern.compile("`([A-Z]\\w+)`")
                    .matcher(line)
                    .results()
                    .map(name -> line.split("`", -1)[1] + "." + name.group(1)))
            .toList();
    static final List<String> PACKAGES = TYPES.stream()
            .map(name -> name.substring(0, name.lastIndexOf('.')))
            .distinct()
            .toList();

    private PublicApi() {}

    /** Whether a type is public in one of those packages. */
    static boolean has(JavaClass type) {
        return type.isTopLevelClass()
                && PACKAGES.contains(type.getPackageName())
                && Modifier.isPublic(type.reflect().getModifiers());
    }
}
