/** What every part of Heaptape shares. */
@NullMarked
package io.heaptape;

import org.jspecify.annotations.NullMarked;
