package io.heaptape.golden;

import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

class ProjectGoldenTest {
    @TestFactory
    Stream<DynamicTest> golden() {
        return GoldenTests.of(Path.of("golden/suite.toml"));
    }
}
