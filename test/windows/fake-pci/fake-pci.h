// A bus driver with two slots, and the cards in them.

// On the CPU's side, each address is this much higher than on the bus.
#define WINDOW 0x1000000000ULL
#define REGISTERS_AT 0xC0000000ULL
#define MEMORY_AT 0x800000000ULL

// How many mappings succeed before one fails.
extern LONG mappings_left;

void note(const char* word, ULONG64 number);
ULONG take_notes(char* room, ULONG size);
