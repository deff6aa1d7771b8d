package main
import ("os";"runtime";"runtime/pprof";"github.com/lockstep-mm/lockstep/cmd/cli";"github.com/lockstep-mm/lockstep/internal/atexit")
func main(){ atexit.Add(func(){ runtime.GC(); runtime.GC(); f,_:=os.Create("/tmp/su/mem.prof"); pprof.Lookup("allocs").WriteTo(f,0); f.Close()}); cli.Main(cli.Config{})}
