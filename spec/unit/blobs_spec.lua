-- The search for resources, in made-up programs. spec/system/programs_spec.lua has real ones.
local Resources = require("qmldiff.programs.resources")
local Workspace = require("spec.support.workspace")
local binary = require("qmldiff.programs.binary")
local diagnostic = require("qmldiff.base.diagnostic")
local rcc = require("spec.support.rcc")

local NOISE = ("\xAB"):rep(101)

---The three arrays that rcc compiles into a program.
local function arrays(files, flags)
  local bytes = rcc(files, flags)
  local tree, data, names = (">I4I4I4"):unpack(bytes, 9)
  return { tree = bytes:sub(tree + 1, names), names = bytes:sub(names + 1, data), data = bytes:sub(data + 1) }
end

---The files, and the warnings, of a program of these parts. Each starts at a multiple of 8.
local function found_in(...)
  local bytes = "\127ELF\0" .. NOISE
  for _, part in ipairs({ ... }) do
    bytes = bytes .. ("\0"):rep(-#bytes % 8) .. part
  end
  local resources, texts, warnings = Resources.of("program", bytes .. NOISE), {}, {}
  for _, path in ipairs(resources:paths()) do
    local _, text, reason = resources:contents(path)
    texts[path:sub(2)] = text or reason
  end
  for index, warning in ipairs(resources.warnings) do
    warnings[index] = warning.message
  end
  return texts, table.concat(warnings, "\n")
end

local PAIR = { ["a.qml"] = "First { }", ["b.qml"] = "Second { x: 1 }" }
local LONE = { ["lone.qml"] = "Lone { }" }

describe("the search for resources", function()
  for name, files in pairs({ ["two files"] = PAIR, ["a lone file"] = LONE }) do
    it("finds " .. name .. " in both orders of the arrays", function()
      local blob = arrays(files)
      assert.same({ files, "" }, { found_in(blob.tree, blob.names, blob.data) })
      assert.same({ files, "" }, { found_in(blob.data, blob.names, blob.tree) })
    end)
  end

  it("follows the lengths of two files to data that lies far away", function()
    local blob = arrays(PAIR)
    assert.same({ PAIR, "" }, { found_in(blob.data, NOISE:rep(50000), blob.tree, NOISE, blob.names) })
  end)

  it("gives each of two sets the data beside it, and says so if only that speaks for it", function()
    local other = { ["c.qml"] = "Third { }", ["dd.qml"] = "Fourth { }" }
    local first, second, all = arrays(PAIR), arrays(other), {}
    for _, files in ipairs({ PAIR, other }) do
      for name, text in pairs(files) do
        all[name] = text
      end
    end
    assert.same({ all, "" }, { found_in(first.tree, first.names, first.data, second.tree, second.names, second.data) })
    local _, warnings = found_in(first.tree, second.tree, NOISE, first.names, second.names, first.data, second.data)
    assert.equal(4, select(2, warnings:gsub("are a guess", "")))
  end)

  it("doubts a lone file whose tree lies apart", function()
    local blob = arrays(LONE)
    assert.same(
      { LONE, "the contents of /lone.qml are a guess, since they fit in several ways" },
      { found_in(blob.tree, NOISE, blob.names, blob.data) }
    )
  end)

  it("takes no bytes with a zero among them for a lone file of text", function()
    local text, image = arrays({ ["a.qml"] = "A\0B" }), arrays({ ["a.png"] = "A\0B" })
    assert.not_same({ ["a.qml"] = "A\0B" }, (found_in(text.tree, text.names, text.data)))
    assert.same({ ["a.png"] = "A\0B" }, (found_in(image.tree, image.names, image.data)))
  end)

  it("does not give one set's data to another", function()
    local first, second = arrays(PAIR), arrays({ ["c.qml"] = "Third { }", ["dd.qml"] = "Fourth { }" })
    local texts, warnings = found_in(first.tree, first.names, first.data, NOISE, second.tree, second.names)
    assert.same(PAIR, texts)
    assert.matches("the set of 2 resource%(s%) at byte %d+ is left out: its data is not found", warnings)
  end)

  it("takes no data for compressed that does not start so", function()
    for _, flags in ipairs({ 1, 4 }) do
      local blob = arrays(PAIR, flags)
      assert.same({}, (found_in(blob.tree, blob.names, blob.data)))
    end
  end)

  it("takes the first of two files with one path, and warns if they differ", function()
    local first, second = arrays(LONE), arrays({ ["lone.qml"] = "Else { }" })
    local function with(blob)
      return { found_in(first.tree, first.names, first.data, blob.tree, blob.names, blob.data) }
    end
    assert.same({ LONE, "" }, with(first))
    assert.same(
      { LONE, "/lone.qml is here twice, with different contents; the first is taken, which is a guess" },
      with(second)
    )
  end)

  it("takes no data in which only the first length fits", function()
    local files = { ["a.qml"] = "First { }", ["b.qml"] = "Second { }", ["c.qml"] = "Third { }" }
    local blob, decoy = arrays(files), (">s4s4s4"):pack("Decoy { }", "Short { }", "Another decoy { }")
    assert.same(files, (found_in(blob.tree, blob.names, decoy, NOISE, blob.data)))
  end)

  it("leaves a large set its names, though a small one's fit their start", function()
    local large, small = arrays(PAIR), arrays(LONE)
    local texts =
      found_in(large.tree, NOISE:rep(3), small.tree, large.names, large.data, NOISE, small.names, small.data)
    assert.same({ PAIR["a.qml"], PAIR["b.qml"] }, { texts["a.qml"], texts["b.qml"] })
  end)

  it("says that an empty source was dropped, but not an empty image", function()
    local blob = arrays({ ["a.qml"] = "First { }", ["b.js"] = "", ["c.png"] = "" })
    assert.matches("the source of 1 file%(s%), such as /b.js", select(2, found_in(blob.tree, blob.names, blob.data)))
  end)

  it("is given up in a file that is full of look-alikes", function()
    local blob = arrays(LONE)
    local _, problem = diagnostic.catch(found_in, (blob.tree .. NOISE):rep(1500), blob.names:rep(1500))
    assert.matches("the search is given up", problem.message)
  end)

  it("finds names that are stored in another order than the tree's", function()
    local blob = arrays(PAIR)
    local half = #blob.names // 2
    local tree = blob.tree:sub(1, 14) .. (">I4"):pack(half) .. blob.tree:sub(19, 28) .. "\0\0\0\0" .. blob.tree:sub(33)
    assert.same({ PAIR, "" }, { found_in(tree, blob.names:sub(half + 1) .. blob.names:sub(1, half), blob.data) })
  end)

  it("passes over data that starts as if compressed, but does not unpack", function()
    local packed = "\0\0\0\1\x78\x9c\x73\x04\x00\x00\x42\x00\x42"
    local blob, decoy = arrays({ ["a.qml"] = packed }, 1), (">s4"):pack(packed:sub(1, 6) .. ("\xFF"):rep(7))
    assert.same({ ["a.qml"] = "A" }, (found_in(blob.tree, blob.names, decoy, NOISE, blob.data)))
  end)

  it("looks for a lone file no farther back than the set before it", function()
    local first, lone = arrays(PAIR), arrays({ ["lone.png"] = "Lone" })
    local reach = #first.tree + -#first.tree % 8 + #lone.data
    local spanning = first.data .. ("\0"):rep(-#first.data % 8)
    local texts, warnings =
      found_in(first.names, spanning, (">I4"):pack(reach + 4) .. "four", first.tree, lone.data, lone.names, lone.tree)
    assert.equal("Lone", texts["lone.png"])
    assert.not_matches("lone.png", warnings)
  end)

  it("takes no tree that the file's end cuts short", function()
    local blob = arrays(PAIR)
    for size = 14, #blob.tree - 1 do
      assert.same({}, Resources.of("program", "\127ELF\0\0\0\0" .. blob.tree:sub(1, size)):paths())
    end
  end)

  it("takes no tree whose names are out of order", function()
    local blob = arrays(PAIR)
    local swapped = blob.tree:sub(1, 14) .. blob.tree:sub(29) .. blob.tree:sub(15, 28)
    assert.same({}, (found_in(swapped, blob.names, blob.data)))
  end)
end)

describe("an ELF file", function()
  local function elf(segment_size, sections_at)
    local header = ("<c32I8I8I4I2I2I2I2I2I2"):pack("\127ELF\2\1", 64, sections_at, 0, 64, 56, 1, 10, 1, 0)
    return header .. ("<I8I8I8I8I8I8I8"):pack(0, 100, 0, 0, segment_size, 0, 0)
  end

  it("is cut short if a segment or its table of sections lies past its end", function()
    assert.is_false(binary.is_cut_short(elf(20, 110)))
    assert.is_true(binary.is_cut_short(elf(21, 110)))
    assert.is_true(binary.is_cut_short(elf(20, 111)))
    local blob = arrays(LONE)
    local resources = Resources.of("program", elf(999, 0) .. blob.tree .. blob.names .. blob.data)
    assert.matches("cut short.*may be missing", resources.warnings[1].message)
  end)

  it("links a library of its processor and version, unless it has its own Qt", function()
    local header = ("\0"):rep(18) .. "\62\0"
    local space <close> = Workspace.new({ ["libQt6Core.so.6.4.2"] = header })
    space:run("ln -s libQt6Core.so.6.4.2 libQt6Core.so.6")
    local function links(start, strings)
      return binary.links(start .. strings .. "\0\0", space.path .. "/libQt6Core.so.6")
    end
    assert.is_true(links(header, "\0libQt6Core.so.6\0Qt_6.4"))
    assert.is_false(links(header, "\0libQt5Core.so.5"))
    assert.is_false(links(header, "\0libQt6Core.so.6\0Qt_6.5"))
    assert.is_false(links(header, "\0libQt6Core.so.6\0$ORIGIN/lib"))
    assert.is_false(links(header, "\0libQt6Core.so.6\0/opt/Qt/lib"))
    assert.is_false(links(header:gsub("\62", "\40"), "\0libQt6Core.so.6"))
  end)
end)

describe("a .rcc file that we write", function()
  it("has each folder's names in the order of their hashes, as Qt needs", function()
    local files = {}
    for _, name in ipairs({ "zz", "a", "long.qml", "b.js", "Q", "mid" }) do
      files["/" .. name] = name
    end
    local bytes = require("qmldiff.diff.rcc").write(files)
    local tree, _, names = (">I4I4I4"):unpack(bytes, 9)
    local previous = 0
    for index = 1, 6 do
      local hash = (">I4"):unpack(bytes, names + (">I4"):unpack(bytes, tree + 14 * index + 1) + 3)
      assert.is_true(hash > previous)
      previous = hash
    end
  end)
end)
