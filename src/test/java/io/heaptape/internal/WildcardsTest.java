package io.heaptape.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.internal.files.Wildcards;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WildcardsTest {
    @ParameterizedTest
    @CsvSource({
        "*.tape,a.tape,true", "*.tape,x/a.tape,false", "*.tape,a.tapes,false", "a?c,abc,true", "a?c,a/c,false",
                "a?c,ac,false",
        "?.tape,\uD83C\uDFAE.tape,true", "**/a,a,true", "**/a,x/y/a,true", "**/a,xa,false", "x/**,x/y/z,true",
                "a**z,a/b/z,true",
        "*/*,x/a,true", "*/*,a,false", "[a].*,[a].b,true", "[a].*,a.b,false", "*a*a,baca,true", "*a*a,ba,false"
    })
    void matchesWithinNamesAndAcrossFolders(String pattern, String path, boolean matches) {
        assertThat(new Wildcards(pattern).matches(path)).isEqualTo(matches);
    }
}
