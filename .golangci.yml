version: "2"

linters:
  default: standard
  enable:
    [depguard, errorlint, ginkgolinter, gocritic, lll, misspell, nilerr, revive, unconvert, usestdlibvars, wastedassign]
  settings:
    depguard:
      rules:
        # The floors of docs/architecture.md, from the bottom. Each is denied the
        # whole module, less what it is allowed. A spec may reach up for its inputs.
        program:
          files: ["${base-path}/program/*.go", "!$test"]
          list-mode: lax
          deny: &module
            - {pkg: github.com/lockstep-mm/lockstep/, desc: a folder imports only those below it}
        graph:
          files: ["${base-path}/declarative/graph/**", "!$test"]
          list-mode: lax
          deny: *module
          allow:
            - github.com/lockstep-mm/lockstep/program$
        ground:
          files: ["${base-path}/internal/**", "!$test"]
          list-mode: lax
          deny: *module
          allow:
            - github.com/lockstep-mm/lockstep/program$
            - github.com/lockstep-mm/lockstep/declarative/graph$
            - github.com/lockstep-mm/lockstep/internal/
        litmus:
          files: ["${base-path}/program/*/**", "!$test"]
          list-mode: lax
          deny: *module
          allow:
            - github.com/lockstep-mm/lockstep/program
            - github.com/lockstep-mm/lockstep/internal/text/
        generators:
          files: ["${base-path}/generators/**", "!$test"]
          list-mode: lax
          deny: *module
          allow:
            - github.com/lockstep-mm/lockstep/program
            - github.com/lockstep-mm/lockstep/internal/
            - github.com/lockstep-mm/lockstep/generators
        declarative:
          files: ["${base-path}/declarative/**", "!$test"]
          list-mode: lax
          deny: *module
          allow:
            - github.com/lockstep-mm/lockstep/program
            - github.com/lockstep-mm/lockstep/internal/
            - github.com/lockstep-mm/lockstep/generators
            - github.com/lockstep-mm/lockstep/declarative
        operational:
          files: ["${base-path}/operational/**", "!$test"]
          list-mode: lax
          deny: *module
          allow:
            - github.com/lockstep-mm/lockstep/program
            - github.com/lockstep-mm/lockstep/internal/
            - github.com/lockstep-mm/lockstep/generators
            - github.com/lockstep-mm/lockstep/operational
        intermediate:
          files: ["${base-path}/intermediate/**", "!$test"]
          list-mode: lax
          deny: *module
          allow:
            - github.com/lockstep-mm/lockstep/program
            - github.com/lockstep-mm/lockstep/internal/
            - github.com/lockstep-mm/lockstep/generators
            - github.com/lockstep-mm/lockstep/declarative
            - github.com/lockstep-mm/lockstep/intermediate
        correspondence:
          files: ["${base-path}/correspondence/**", "!$test"]
          deny:
            - {pkg: github.com/lockstep-mm/lockstep/suites, desc: a folder imports only those below it}
            - {pkg: github.com/lockstep-mm/lockstep/cmd, desc: a folder imports only those below it}
        suites:
          files: ["${base-path}/suites/**", "!$test"]
          deny:
            - {pkg: github.com/lockstep-mm/lockstep/cmd, desc: a folder imports only those below it}

        # Agreement means something only between independent implementations.
        # These rules hold for specs too.
        machines:
          files: ["${base-path}/operational/**", "${base-path}/internal/search/**"]
          deny:
            - {pkg: github.com/lockstep-mm/lockstep/declarative, desc: machines know no axioms}
            - {pkg: github.com/lockstep-mm/lockstep/internal/axioms, desc: machines know no axioms}
            - {pkg: github.com/lockstep-mm/lockstep/intermediate, desc: machines know no graphs}
        axioms:
          files: ["${base-path}/declarative/**", "${base-path}/internal/axioms/**"]
          deny:
            - {pkg: github.com/lockstep-mm/lockstep/operational, desc: axioms know no machine}
            - {pkg: github.com/lockstep-mm/lockstep/internal/search/linked, desc: axioms know no machine}
            - {pkg: github.com/lockstep-mm/lockstep/intermediate, desc: the enumerator is not the intermediate semantics}
        graphs:
          files: ["${base-path}/intermediate/**"]
          deny:
            - {pkg: github.com/lockstep-mm/lockstep/operational, desc: graphs are built from the axioms alone}
            - {pkg: github.com/lockstep-mm/lockstep/internal/search/linked, desc: graphs know no machine}
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    gocritic:
      disable-all: true
      enabled-checks: [initClause] # no call hidden before the condition of an if or a switch
    lll:
      line-length: 120
      tab-width: 4
    revive:
      rules:
        - {name: context-as-argument}
        - {name: error-return}
        - {name: error-strings}
        - {name: exported, arguments: [disableStutteringCheck, disableChecksOnMethods]}
        - {name: indent-error-flow}
        - {name: package-comments}
        - {name: receiver-naming}
        - {name: unreachable-code}
    staticcheck:
      # Models and specs dot-import their vocabulary, to read as the papers do.
      checks: [all, -ST1001, -ST1003, -QF1001, -QF1008]

formatters:
  enable: [gofmt, gci]
  settings:
    gci:
      sections: [standard, default, localmodule]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
