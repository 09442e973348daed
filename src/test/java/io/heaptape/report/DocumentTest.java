package io.heaptape.report;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.internal.Table;
import java.util.List;
import org.junit.jupiter.api.Test;

class DocumentTest {
    private final Document document = new Document()
            .gap()
            .line("a <b>:")
            .items(List.of("*c*"))
            .gap()
            .gap()
            .table(new Table("lr").row("name", "n").row("\u001b|'", 10));

    @Test
    void aTerminalGetsOneEmptyLineForAGapAndNoControlCharacter() {
        assertThat(document.text()).isEqualTo("a <b>:\n  *c*\n\nname       n\n\\u001b|'  10\n");
    }

    @Test
    void textStaysTextInMarkdownAndHtml() {
        assertThat(document.markdown())
                .isEqualTo("a \\<b\\>:\n\n- \\*c\\*\n\n| name | n |\n|---|--:|\n| \\\\u001b\\|' | 10 |\n");
        assertThat(document.html())
                .startsWith("<p>a &lt;b&gt;:</p><ul><li>*c*</li></ul><table><tr><th>name</th>")
                .endsWith("<td>\\u001b|&#39;</td><td class=\"number\">10</td></tr></table>");
    }
}
