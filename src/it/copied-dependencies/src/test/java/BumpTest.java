import example.allocator.BumpAllocator;
import io.heaptape.golden.GoldenTests;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

class BumpTest {
    @TestFactory
    Stream<DynamicTest> golden() {
        return GoldenTests.of(Path.of("golden/suite.toml"), new BumpAllocator.Provider());
    }
}
