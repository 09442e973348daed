package io.heaptape.replay.run;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Comparator;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ResourcesByIdTest {
    @ParameterizedTest
    @ValueSource(longs = {1, -1, 256, 1L << 40})
    void agreesWithATreeMapWhateverTheStepOfIds(long step) {
        Random random = new Random(5);
        ResourcesById byId = new ResourcesById();
        TreeMap<Long, Resource> model = new TreeMap<>();
        for (int i = 0; i < 20_000; i++) {
            long id = step * random.nextInt(i / 4 + 1);
            assertThat(byId.get(id)).isSameAs(model.get(id));
            if (model.containsKey(id) || random.nextBoolean()) {
                assertThat(byId.remove(id)).isSameAs(model.remove(id));
            } else {
                model.put(id, new Resource.Alias(id, null, 0, 1, null));
                byId.add(model.get(id));
            }
        }
        assertThat(byId.size()).isEqualTo(model.size());
        assertThat(byId.stream().sorted(Comparator.comparingLong(Resource::id)))
                .containsExactlyElementsOf(model.values());
    }
}
