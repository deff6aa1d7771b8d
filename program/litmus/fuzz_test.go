package litmus_test

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// samples has a test in each dialect.
var samples = map[string]string{
	"wm": `test café
// A comment that says exists.
shared x = -1, y, t[2] = {1, 2}
{ x := 42; y.rel := x
  a, b := CAS.acq.rlx(t[1], 0, 1); fence } || ` +
		`{ c := y.acq; if c != 1 { d := t[c & 1] } else { lock(x) }; while !c { c := FAA(y, 1) } }
locations [t; 0:b]
filter a = b
~exists c = 1 /\ ~(d = 0 \/ x = 2)
expect forbidden sc, ra
`,
	"c": `C MP
(* forall, déjà vu *)
{ [x] = -1; int t[2] = {1, 2}; }
P0 (int* x, atomic_int* y) {
  *x = 1; // exists
  for (int i = 0; i < 2; i++) { if (*y && i) break; (*x)++; }
  atomic_store_explicit(y, 1, memory_order_release);
}
P1 (int* x, atomic_int* y, int* t) {
  int e = 0, r = atomic_load(y) ? t[e] : 2 % e;
  do (void)atomic_fetch_add(x, 1); while (!atomic_compare_exchange_weak(y, &e, 2));
}
exists (1:r=1 /\ [x] != 0)
`,
	"x86": `X86 SB (alias)
{ x = 0; 0:EBX = 1 };
 P0               | P1           ;
 MOV [x],$1       | MOV [y],1    ;
 LOCK XADD [y],EBX | MFENCE      ;
 JNE L            | XCHG [x],EAX ;
 L: MOV EAX,[y]   |              ;
final (P0:EAX=0 /\ 1:EAX=0);
with tso: ~exists;
<< show 0 >>
`,
	"x86_64": `X86_64 SB
{ uint64_t x; uint64_t 1:rax; }
 P0          | P1            ;
 movq $1,(x) | movq (x),%rax ;
exists (not (1:rax=0))
`,
	"ppc": `PPC MP
"Rfe Fre"
Cycle=Rfe Fre
{ 0:r2=x; 1:r2=x; %y=y; }
 P0           | P1            ;
 li r1,1      | lwz r1,0(r2)  ;
 stw r1,0(r2) | xor r3,r1,r1  ;
 lwsync       | lwzx r4,r3,%y ;
              | cmpw r4,r1    ;
              | beq L         ;
              | L: isync      ;
exists (1:r1=1)
`,
	"aarch64": `AArch64 MP
{ 0:X1=x; 1:X1=x; 1:X2=-1; }
 P0           | P1                ;
 MOV W0,#1    | LDAR W0,[X1]      ;
 STLR W0,[X1] | CBZ W0,A          ;
 DMB ST       | ADD X5,X1,W0,SXTW ;
              | LDR W2,[X5]       ;
              | B C               ;
              | A: ISB            ;
              | C:                ;
forall (1:X0=1 \/ 1:X2=-1)
`,
	"atomics": `AArch64 atomics
Variant=precise
{ uint8_t b=1; int t[2]; int *p=&x; 0:X1=x; 0:X2=b; 1:X1=p; 1:X2=t; }
 P0                   | P1                        ;
 L: LDAXR W0,[X1]     | LDR X3,[X1]               ;
 CBNZ W0,L            | CASAL W4,W5,[X3]          ;
 STXR W3,WZR,[X1]     | ADDS W4,W4,W5,LSL #2      ;
 TBNZ W3,#0,L         | CSINC W6,W4,WZR,HI        ;
 LDSMAXB W0,W4,[X2]   | STR W6,[X2],#4            ;
 MOVK X5,#7,LSL #16   | LDRSW X7,[X2,W6,SXTW #2]  ;
 DSB ISHST            | ASR X7,X7,X6              ;
exists (1:X3=x /\ b=1)
`,
	"riscv": `RISCV lock
{ int *p=&y; int64_t 1:t2; 0:a0=x; 0:a1=p; 1:a0=x; 1:a1=p; }
 P0                     | P1                      ;
 li t0,1                | L: lr.w.aq t0,0(a0)     ;
 amomax.w.rl x0,t0,(a0) | sc.w t1,t0,(a0)         ;
 fence r,rw             | bne t1,zero,L           ;
 sd a0,0(a1)            | ld a2,0(a1)             ;
 srliw t0,t0,1          | lw t2,0(a2)             ;
 fence.tso              | sltiu t2,t2,-1          ;
exists (1:a2=x /\ 1:t2=0)
`,
	"arm": `ARM MP
{ %x0=x; 1:R1=x; 1:R2=y; }
 P0             | P1               ;
 MOV R0,#1      | L: LDREX R0,[R1] ;
 STR R0,[%x0]   | CMP R0,#1        ;
 DMB ST         | MOVNE R1,R2      ;
 MOVT R0,#1     | STREX R3,R0,[R1] ;
 ANDEQ R0,R0,R0 | BNE L            ;
exists (1:R0=1)
`,
}

func FuzzWM(f *testing.F) { fuzz(f, "wm") }
func FuzzC(f *testing.F)  { fuzz(f, "c") }
func FuzzAssembly(f *testing.F) {
	fuzz(f, "x86", "x86_64", "ppc", "aarch64", "atomics", "riscv", "arm")
}

// fuzz checks that a file is refused with its place, or else prints and reads back.
func fuzz(f *testing.F, dialects ...string) {
	for _, d := range dialects {
		f.Add([]byte(samples[d]))
	}
	f.Fuzz(func(t *testing.T, src []byte) {
		test, err := litmus.Parse("f", src)
		if err != nil {
			if e, ok := errors.AsType[*source.Error](err); !ok || e.Line < 1 || e.Column < 1 {
				t.Fatalf("an error without a place: %v", err)
			}
			return
		}
		again := reread(t, test.WM())
		if again != nil {
			if again.WM() != test.WM() || !reflect.DeepEqual(events(again.Program), events(test.Program)) {
				t.Fatalf("%s\nreads back as\n%s", test.WM(), again.WM())
			}
		}
		if text, err := test.C(); err == nil {
			reread(t, text)
		}
	})
}

// reread parses what a writer printed. It gives nil if translation has taken the
// test over a limit.
func reread(t *testing.T, text string) *litmus.Test {
	test, err := litmus.Parse("f", []byte(text))
	if err != nil && !strings.Contains(err.Error(), "than the limit of") {
		t.Fatalf("%v in\n%s", err, text)
	}
	return test
}

func BenchmarkParse(b *testing.B) {
	for _, dialect := range []string{"wm", "c", "x86", "x86_64", "ppc", "aarch64", "riscv"} {
		src := []byte(samples[dialect])
		b.Run(dialect, func(b *testing.B) {
			b.SetBytes(int64(len(src)))
			for b.Loop() {
				if _, err := litmus.Parse("f", src); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
