# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Bounded text for a value, equal for equal values in every process.
    module Rendering
      LONGEST_TEXT = 200
      LONGEST_COMPARED = 5000
      ITEMS_SHOWN = 20
      DEPTH = 2

      class << self
        def of(value, depth = DEPTH)
          shorten(whole(value, depth))
        end

        def literal?(value)
          case value
          when nil, true, false then true
          when Integer then value.abs < 2**53
          when String then String.new(value).then { |text| text.size <= LONGEST_TEXT && Json.utf8(text) == text }
          else false
          end
        end

        # String#hash differs from process to process, and Digest is a gem.
        def checksum(text)
          "#{text}\0\0\0".b.unpack('N*').inject(0) { |sum, word| ((sum * 31) + word) % 0xFFFFFFFB }.to_s(16)
        end

        private

        def whole(value, depth)
          case value
          when nil, true, false, Numeric, Symbol, Regexp, Encoding then plain(value)
          when String then string(String.new(value))
          when Module then Real.module_name(value) || '#<anonymous module>'
          when Array then list('[', ']', Array.new(value), depth) { |item| of(item, depth - 1) }
          when Hash then pairs(value, depth)
          else object(value, depth)
          end
        end

        def shorten(text)
          text.size > LONGEST_TEXT ? "#{text[0, LONGEST_TEXT]}… (checksum #{checksum(text)})" : text
        end

        def plain(value)
          type = [NilClass, TrueClass, FalseClass, Integer, Float, Rational, Symbol, Regexp, Encoding]
                 .find { |candidate| Builtin.a?(candidate, value) }
          return Builtin.call(type, :inspect, value) if type

          Builtin.class_name(value) == 'BigDecimal' ? value.to_s('F') : "#<#{Builtin.class_name(value)}>"
        end

        def string(text)
          shown = Json.utf8(text[0, LONGEST_COMPARED])
          shown.match?(/['\\[:cntrl:]]/) ? shown.inspect : "'#{shown}'"
        end

        def pairs(hash, depth)
          list('{', '}', Builtin.call(Hash, :to_a, hash), depth) do |key, item|
            "#{of(key, depth - 1)} => #{of(item, depth - 1)}"
          end
        end

        def list(opener, closer, items, depth, &render)
          shown = depth.positive? ? items.first(ITEMS_SHOWN).map(&render) : []
          shown << "… #{items.size} in all" if shown.size < items.size
          "#{opener}#{shown.join(', ')}#{closer}"
        end

        def object(value, depth)
          name = Builtin.class_name(value)
          case name
          when 'Time' then Builtin.call(Time, :strftime, value, '%F %T %z')
          when 'Date', 'Pathname', 'Range' then "#<#{name} #{scalar(name, value)}>"
          when 'Set' then "#<Set #{of(value.to_a, depth)}>"
          when 'Proc' then "#<Proc #{value.source_location&.then { |file, line| "#{file[%r{[^/]*\z}]}:#{line}" }}>"
          else "#<#{name}>"
          end
        end

        def scalar(name, value)
          name == 'Range' ? "#{of(value.begin, 0)}..#{of(value.end, 0)}" : value.to_s
        end
      end
    end
  end
end
