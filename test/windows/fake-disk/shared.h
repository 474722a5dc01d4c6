// For code that is built on the driver headers and code that is built on the user-mode ones.
#pragma once

// Adds a word, and a number, to the log.
void note(const char* word, ULONGLONG number);
// Gives whether it was a well-formed request to reassign blocks.
BOOLEAN reassign(ULONG code, const void* input, ULONG size);
