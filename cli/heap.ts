/**
 * On a machine with much memory, V8 lets a heap grow to four times what is in use before it collects.
 * Twice is enough for us. This is imported first, because loading the rest sets the first limit.
 */
import { setFlagsFromString } from 'node:v8';

setFlagsFromString('--heap-growing-percent=100');
