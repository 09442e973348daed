package io.heaptape;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.heaptape.testing.Cli;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What a release made public is listed in {@code released-api.txt}. Lines are added to it, and never taken out. */
class ReleasedApiTest {
    private static final Path RELEASED = Path.of("src/test/resources/released-api.txt");

    /** Prints today's listing, which is what a release stores. */
    public static void main(String[] args) {
        today().forEach(System.out::println);
    }

    static Stream<String> members() {
        return new ClassFileImporter()
                .withImportOption(new ImportOption.DoNotIncludeTests()).importPackages("io.heaptape").stream()
                        .filter(PublicApi::has)
                        .flatMap(type -> signatures(type.reflect()));
    }

    private static List<String> today() {
        Stream<String> flags = Stream.of(Cli.run("completion").out())
                .flatMap(script -> Pattern.compile(
                                "(?s)function _picocli_heaptape_(\\w+)\\(\\).*?flag_opts=\"(.*?)\".*?arg_opts=\"(.*?)\"")
                        .matcher(script)
                        .results())
                .flatMap(command -> Stream.of((command.group(2) + " " + command.group(3))
                                .strip()
                                .split(" +", -1))
                        .map(flag -> "heaptape " + command.group(1) + " " + flag.replace("'", "")));
        return Stream.concat(members(), flags).sorted().toList();
    }

    private static Stream<String> signatures(Class<?> type) {
        if (!Modifier.isPublic(type.getModifiers())) {
            return Stream.empty();
        }
        return Stream.of(
                        // Only newer Javas print these modifiers.
                        Stream.of(type.toGenericString().replaceFirst(" (non-)?sealed", "")),
                        Stream.concat(
                                        Stream.ofNullable(type.getGenericSuperclass()),
                                        Stream.of(type.getGenericInterfaces()))
                                .map(parent -> type.getName() + " is a " + parent.getTypeName()),
                        Stream.of(type.getName() + " can be extended")
                                .filter(unused -> !type.isSealed() && !Modifier.isFinal(type.getModifiers())),
                        Stream.ofNullable(type.getRecordComponents())
                                .map(parts -> type.getName() + " has the components "
                                        + Stream.of(parts)
                                                .map(part -> part.getName())
                                                .toList()),
                        Stream.of(type.getConstructors()).map(Constructor::toGenericString),
                        Stream.of(type.getDeclaredMethods())
                                .filter(method -> Modifier.isPublic(method.getModifiers()) && !method.isSynthetic())
                                .map(method -> method.toGenericString().replace(" synchronized", "")),
                        Stream.of(type.getFields()).map(Field::toGenericString),
                        Stream.of(type.getDeclaredClasses()).flatMap(ReleasedApiTest::signatures))
                .flatMap(some -> some);
    }

    @Test
    void everyReleasedMemberCommandAndFlagIsStillThere() throws IOException {
        assertThat(today()).containsAll(Files.readAllLines(RELEASED));
    }

    @Test
    void noReleasedInterfaceAsksMoreOfThoseWhoImplementIt() throws IOException {
        List<String> released = Files.readAllLines(RELEASED);
        List<String> interfaces = released.stream()
                .filter(line -> line.contains(" interface "))
                .map(line -> line.substring(line.lastIndexOf(' ')) + ".")
                .toList();
        assertThat(today())
                .filteredOn(line -> line.startsWith("public abstract ")
                        && interfaces.stream().anyMatch(line::contains))
                .isNotEmpty()
                .isSubsetOf(released);
    }
}
