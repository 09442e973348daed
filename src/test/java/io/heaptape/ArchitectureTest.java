package io.heaptape;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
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
            "explain",
            "stress",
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
    void theLoopKnowsNoAllocatorOrDeviceByName() {
        noClasses()
                .that()
                .haveNameMatching("io\\.heaptape\\.replay\\.run\\.(Replayer|CheckedAllocator|Resource|Held).*")
                .should()
                .dependOnClassesThat()
                .haveNameMatching(
                        ".*Vma.*|.*\\.(EventFollower|RecordedAllocator)|io\\.heaptape\\.(allocator\\.(block|placement|routing|config)|device\\.(real|model))\\..*")
                .check(CLASSES);
    }

    @Test
    void aPackageThatHoldsApiHoldsNothingElseThatIsPublic() {
        assertThat(CLASSES.stream().filter(PublicApi::has).map(JavaClass::getName))
                .containsExactlyInAnyOrderElementsOf(PublicApi.TYPES);
    }

    @Test
    void theApiNamesNoInternalType() {
        assertThat(ReleasedApiTest.members()
                        .flatMap(line -> Pattern.compile("(io\\.heaptape[a-z.]*)\\.[A-Z]")
                                .matcher(line)
                                .results()
                                .map(name -> name.group(1)))
                        .distinct())
                .containsExactlyInAnyOrderElementsOf(PublicApi.PACKAGES);
    }

    @Test
    void theJavadocHasTheApiAlone() throws IOException {
        assertThat(Pattern.compile("<include>(io/heaptape.*)/\\*\\.java<")
                        .matcher(Files.readString(Path.of("pom.xml")))
                        .results()
                        .map(folder -> folder.group(1).replace('/', '.')))
                .containsExactlyInAnyOrderElementsOf(PublicApi.PACKAGES);
    }
}
