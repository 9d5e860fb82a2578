-- Walks the count of starts through every sequence of up to six starts.
local memory = require("qmldiff.guard.memory")
local starts = require("qmldiff.guard.starts")

local LONGEST = 6

---Calls `check` with each sequence. A start in it has its `stage`, its `outcome`, and the mods that it has `blamed`.
local function walk(has_last_good, check, text, history)
  history = history or {}
  if #history == LONGEST then
    return
  end
  for _, outcome in ipairs({ "good", "explained", "unexplained" }) do
    -- The count passes through the memory's text, as it does between real starts.
    local kept = memory.parse(text or "") or memory.new()
    local start = { stage = starts.begin(kept.starts, has_last_good), outcome = outcome }
    if outcome == "good" then
      start.blamed = starts.succeed(kept.starts)
    end
    kept.starts.is_explained = outcome == "explained" or nil
    table.insert(history, start)
    check(history, start)
    walk(has_last_good, check, memory.text(kept), history)
    table.remove(history)
  end
end

---The failures just before the latest start, back to a good start or to one without mods.
local function failures_before(history)
  local all, unexplained = 0, 0
  for index = #history - 1, 1, -1 do
    if history[index].outcome == "good" or history[index].stage == "none" then
      break
    end
    all, unexplained = all + 1, unexplained + (history[index].outcome == "unexplained" and 1 or 0)
  end
  return all, unexplained
end

for _, has_last_good in ipairs({ true, false }) do
  describe("the count of starts, " .. (has_last_good and "after a good one," or "with no good one so far,"), function()
    it("has no mods in the fourth start at the latest, and all of them until two failures are unexplained", function()
      local count = 0
      walk(has_last_good, function(history, start)
        local all, unexplained = failures_before(history)
        local wanted = "all"
        if all == 3 then
          wanted = "none"
        elseif unexplained == 2 then
          wanted = has_last_good and "last_good" or "none"
        end
        assert.is_true(all <= 3)
        assert.equal(wanted, start.stage)
        count = count + 1
      end)
      assert.equal(3 + 9 + 27 + 81 + 243 + 729, count)
    end)

    it("blames mods only for unexplained failures, and not after the program has failed without any", function()
      walk(has_last_good, function(history, start)
        local _, unexplained = failures_before(history)
        local has_failed_alone = false
        for index = #history - 1, 1, -1 do
          if history[index].outcome == "good" then
            break
          end
          has_failed_alone = has_failed_alone or history[index].stage == "none"
        end
        local is_due = start.outcome == "good" and start.stage ~= "all" and unexplained > 0 and not has_failed_alone
        assert.equal(is_due, start.blamed ~= nil)
        -- The mods of the last good start are blamed only if a start with just those has failed.
        assert.equal(is_due and history[#history - 1].stage == "last_good", start.blamed == "all")
      end)
    end)
  end)
end
