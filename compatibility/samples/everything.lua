#!/usr/bin/env lua
-- Every construct of Lua 5.4, and every place where two tokens could run together.
local limit <const>, file <close> = 0x1.8p+3, nil
local a, b, t = 3., .5e-2, { 1; [2] = 0xA, x = 'é', f = function(...) return ... end, }
--[==[ a long ]] comment ]==] local empty
--[= not a long comment
function t.f.g:h(first, ...) return first .. ..., #{ ... } end
local function pick(x, y) if x then return elseif not y then return -x; else return (y) end end
for i = 1, limit, 2 do
  for key, value in pairs(t), nil do if key == i then goto next end t[key] = value end
  ::next:: ::again::
end
while a >= 1 and b ~= 2 or false do a = a // 2 % 3 ^ -b break end
repeat local c = a & 1 | ~b ~ 2 << 3 >> 1 until c <= 0 or true
do a, t.x, t[1], (t).y = - -a, a - -b, 1 .. 2, .5 .. .5 .. a end
t[ [[key]] ] = t[ [=[]]]=] .. "x" ] < 0xe + 1e+1 > 0x.1P-1 * 1 / 2
print "\a\b\f\n\r\t\v\\\"\'\x7F\0\25x\255\0011\u{0}\u{7FFFFFFF}"; (print) 'a\z
   b\
c'
pick { a } [[
long]] :method "s" (a).b = b == empty
;;
return t, file;
