package io.heaptape;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.base.CustomPools;
import io.heaptape.allocator.base.TakesCallsAhead;
import io.heaptape.device.Device;
import io.heaptape.internal.TextInput;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.replay.choice.DeviceChoice;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    /** The rows of the manual's table of packages, each as its cells. */
    private static final List<List<String>> ROWS = TextInput.read(PublicApi.PAGE)
            .lines()
            .filter(line -> line.matches("\\| `[a-z]+` \\|.*"))
            .map(line -> List.of(line.split("\\|", -1)))
            .toList();

    private static final List<String> LAYERS =
            ROWS.stream().map(row -> row.get(1).replaceAll("[` ]", "")).toList();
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
    void theManualNamesEveryPackageInItsLayersRow() {
        assertThat(CLASSES.stream()
                        .map(type -> List.of(type.getPackageName().split("\\.", -1)))
                        .filter(names -> names.size() > 3 && !names.contains("proto"))
                        .distinct())
                .isNotEmpty()
                .allSatisfy(names -> assertThat(
                                ROWS.get(LAYERS.indexOf(names.get(2))).get(3))
                        .contains("`" + String.join(".", names.subList(3, names.size())) + "`"));
    }

    @Test
    void noFolderHasMoreThanFifteenFiles() {
        assertThat(FilePaths.below(Path.of("src/main/java"), Integer.MAX_VALUE).stream()
                        .collect(Collectors.groupingBy(Path::getParent, Collectors.counting())))
                .isNotEmpty()
                .allSatisfy(
                        (folder, files) -> assertThat(files).as("%s", folder).isLessThanOrEqualTo(15));
    }

    @Test
    void onlyRunAsksWhatSortOfAllocatorOrDeviceItHas() {
        assertThat(CLASSES.stream()
                        .filter(type -> type.getPackageName().matches("io\\.heaptape\\.replay\\.(run|measure|restate)"))
                        .flatMap(type -> type.getInstanceofChecks().stream())
                        .filter(check -> Stream.of(
                                        Allocator.class,
                                        Allocation.class,
                                        CustomPools.class,
                                        TakesCallsAhead.class,
                                        Device.class,
                                        DeviceChoice.class)
                                .anyMatch(check.getRawType()::isAssignableTo))
                        .map(check -> check.getOwner().getOwner().getSimpleName()))
                .containsOnly("Run");
    }

    @Test
    void allocatingAndRecordingNeedOnlyProtobufAndLwjgl() {
        classes()
                .that()
                .haveNameMatching(
                        "io\\.heaptape\\.(allocator\\.(base|block|placement.*|vma)|device\\.(vulkan|real)|trace\\.tape|record(\\.journal)?)\\.[A-Z].*")
                .should()
                .onlyDependOnClassesThat()
                .resideInAnyPackage("io.heaptape..", "java..", "com.google.protobuf..", "org.lwjgl..", "org.jspecify..")
                .check(CLASSES);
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
