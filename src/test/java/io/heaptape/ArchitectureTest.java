package io.heaptape;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.heaptape.internal.Internal;
import java.io.IOException;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final List<String> LAYERS = List.of(
            "internal",
            "device",
            "allocator",
            "trace",
            "record",
            "importer",
            "capture",
            "replay",
            "golden",
            "explore",
            "report",
            "cli");
    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("io.heaptape");

    @Test
    void aPackageUsesOnlyThoseAboveIt() {
        for (int i = 0; i < LAYERS.size() - 1; i++) {
            String[] below = LAYERS.subList(i + 1, LAYERS.size()).stream()
                    .map(name -> "io.heaptape." + name + "..")
                    .toArray(String[]::new);
            noClasses()
                    .that()
                    .resideInAPackage("io.heaptape." + LAYERS.get(i) + "..")
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(below)
                    .check(CLASSES);
        }
    }

    @Test
    void everyPackageIsInALayer() {
        assertThat(CLASSES.stream()
                        .map(type -> type.getPackageName().split("\\.", -1))
                        .filter(names -> names.length > 2)
                        .map(names -> names[2])
                        .distinct())
                .containsExactlyInAnyOrderElementsOf(LAYERS);
    }

    @Test
    void theCheckerSharesNoArithmeticWithAllocators() {
        noClasses()
                .that()
                .resideInAPackage("io.heaptape.replay.check..")
                .should()
                .dependOnClassesThat()
                .haveNameMatching("io\\.heaptape\\.allocator\\.(?!Request).*")
                .check(CLASSES);
    }

    @Test
    void aPlacementKnowsNoDevice() {
        noClasses()
                .that()
                .resideInAPackage("io.heaptape.allocator.placement..")
                .should()
                .dependOnClassesThat()
                .haveNameMatching("io\\.heaptape\\.device\\.(?!Kind).*|org\\.lwjgl\\..*")
                .check(CLASSES);
    }

    @Test
    void thePublicApiIsWhatTheDocsList() throws IOException {
        String api = Files.readString(Path.of("docs/architecture.md"))
                .split("## Public API", -1)[1]
                .split("\n## ", -1)[0];
        List<String> listed = api.lines()
                .filter(line -> line.startsWith("| `io."))
                .flatMap(line -> Pattern.compile("`([A-Z]\\w+)`")
                        .matcher(line)
                        .results()
                        .map(name -> line.split("`", -1)[1] + "." + name.group(1)))
                .toList();
        assertThat(CLASSES.stream()
                        .filter(type -> type.isTopLevelClass()
                                && Modifier.isPublic(type.reflect().getModifiers()))
                        .filter(type -> !type.isAnnotatedWith(Internal.class))
                        .map(type -> type.getName())
                        .filter(name -> !name.matches("io\\.heaptape\\.(internal|trace\\.proto)\\..*")))
                .containsExactlyInAnyOrderElementsOf(listed);
    }
}
