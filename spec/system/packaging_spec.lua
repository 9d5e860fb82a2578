local Workspace = require("spec.support.workspace")
local assert_has = require("spec.support.text").assert_has

local project = Workspace.quote(Workspace.project)
local VERSION = require("qmldiff").version

describe("make install", function()
  it("installs a command, a library for C and C++, and completions; and uninstalls", function()
    local space <close> = Workspace.new({
      ["host.c"] = Workspace.slurp("docs/embedding.md"):match("```c\n(.-)```"),
      ["main.cpp"] = '#include <qmldiff.h>\nint main() { return !qmldiff_add_external_diff("AFFECT /a END AFFECT", "a") || !qmldiff_is_modified("/a"); }',
    })
    local make = ('MAKEFLAGS= make -s -C %s DESTDIR="$PWD/stage" PREFIX=/opt/q '):format(project)
    space:run(make .. "install")
    assert.equal("qmldiff " .. VERSION .. "\n", (space:run("stage/opt/q/bin/qmldiff --version")))
    space:run([[
      set -e; export PKG_CONFIG_PATH=$PWD/stage/opt/q/lib/pkgconfig PKG_CONFIG_SYSROOT_DIR=$PWD/stage
      g++ -Wall -Werror main.cpp $(pkg-config --cflags --libs qmldiff) -o main && LD_LIBRARY_PATH=stage/opt/q/lib ./main
      cc -Wall -Werror -shared -fPIC -Wl,--no-undefined -Istage/opt/q/include host.c stage/opt/q/lib/libqmldiff.a -lm -o host.so
      cd stage/opt/q/share && test -s man/man1/qmldiff.1 && zsh -n zsh/site-functions/_qmldiff]])
    local bash =
      ". stage/opt/q/share/bash-completion/completions/qmldiff; COMP_WORDS=(qmldiff hash-diffs --al); COMP_CWORD=2; _qmldiff; echo $COMPREPLY"
    assert.equal("--also\n", (space:run("bash -c " .. Workspace.quote(bash))))
    local fish = "source stage/opt/q/share/fish/vendor_completions.d/qmldiff.fish; complete -C 'qmldiff outl'"
    assert_has(space:run("HOME=$PWD fish -c " .. Workspace.quote(fish)), "outline")
    space:run(make .. "uninstall")
    assert.equal("", space:files("stage"))
  end)
end)

describe("a distribution's build", function()
  it("uses the system's Lua and LPeg, and finds the preload library in its own LIBDIR", function()
    local space <close> = Workspace.new({
      ["qml/a.qml"] = "Item { x: 1 }",
      ["mods/a.qmd"] = "AFFECT /a.qml TRAVERSE Item[@`node.type`] REMOVE x END AFFECT",
    })
    space:run(([[
      set -e; mkdir source; cd source
      for part in LICENSE Makefile mk bin src lua tools docs; do cp -r %s/$part .; done
      MAKEFLAGS= make -s SYSTEM_LUA=1 CFLAGS=-O0 LTO= PREFIX=$PWD/../usr LIBDIR=$PWD/../usr/lib32 install
      test ! -e .deps/lua; cd ..; rm -rf source]]):format(project))
    assert_has(space:run("ldd usr/bin/qmldiff"), "liblua5.4")
    space:run("usr/bin/qmldiff apply-diffs qml out mods")
    assert.equal("Item { }", space:read("out/a.qml"))
    local preloaded = space:run("usr/bin/qmldiff run mods -- printenv LD_PRELOAD")
    assert_has(preloaded, "usr/lib32/qmldiff/libqmldiff-preload.so")
  end)
end)

describe("the rock", function()
  local LUAROCKS = "luarocks --lua-version 5.4 "
  local ROCKSPEC = "qmldiff-" .. VERSION .. "-1.rockspec"

  it("passes luarocks lint", function()
    local space <close> = Workspace.new()
    assert.equal("", (space:run(LUAROCKS .. "lint " .. project .. "/rockspec/" .. ROCKSPEC)))
  end)

  for way, command in pairs({
    ["a checkout"] = "make rockspec/" .. ROCKSPEC,
    ["a packed rock"] = "build build/qmldiff-" .. VERSION .. "-1.src.rock",
    ["a git URL"] = "build build/" .. ROCKSPEC,
  }) do
    it("installs from " .. way .. ", and works away from the checkout", function()
      local space <close> = Workspace.new({
        ["qml/a.qml"] = "Item { x: 1 }",
        ["a.qmd"] = "AFFECT /a.qml TRAVERSE Item[@`node.type`] REMOVE x END AFFECT",
      })
      space:run(
        ([[
        set -e; mkdir repository; cd repository
        for part in LICENSE Makefile mk bin src lua docs definitions rockspec; do cp -r %s/$part .; done
        git init -q; git add .; git -c user.name=spec -c user.email=spec@localhost commit -qm spec
        MAKEFLAGS= make -s rock
        MAKEFLAGS= %s --tree "$PWD/../tree" %s --deps-mode=none CFLAGS=-O0; cd ..; rm -rf repository]]):format(
          project,
          LUAROCKS,
          command
        )
      )
      assert_has(space:run("cat tree/lib/luarocks/*/qmldiff/*/LICENSE"), "MIT")
      assert_has(space:run("cat tree/lib/luarocks/*/qmldiff/*/definitions/qmldiff.lua"), "---@meta")
      space:write("bin/xdg-open", '#!/bin/sh\necho "opened $1"')
      local opened = space:run("chmod +x bin/xdg-open; PATH=$PWD/bin:$PATH " .. LUAROCKS .. "--tree tree doc qmldiff")
      assert_has(opened, "docs/index.md")
      space:run("tree/bin/qmldiff apply-diffs qml out a.qmd")
      assert.equal("Item { }", space:read("out/a.qml"))
      local program = [[print(require("qmldiff").apply("Item { y: 2 }", "TRAVERSE Item RENAME y TO z"))]]
      assert.equal(
        "Item { z: 2 }\n",
        (space:run(('eval "$(%s--tree tree path)"; lua5.4 -e %s'):format(LUAROCKS, Workspace.quote(program))))
      )
    end)
  end
end)
