/** Opens traces in any format, telling the format from the content. */
@NullMarked
package io.heaptape.importer;

import org.jspecify.annotations.NullMarked;
