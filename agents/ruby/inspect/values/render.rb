# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Bounded text for a value.
    module Render
      LONGEST_TEXT = 2000
      ITEMS_SHOWN = 20
      VARIABLES_SHOWN = 4
      DEPTH = 2

      class << self
        def of(value, depth = DEPTH)
          shorten(whole(value, depth))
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
          text.size > LONGEST_TEXT ? "#{text[0, LONGEST_TEXT]}…" : text
        end

        def plain(value)
          type = [NilClass, TrueClass, FalseClass, Integer, Float, Rational, Symbol, Regexp, Encoding]
                 .find { |candidate| Builtin.a?(candidate, value) }
          return Builtin.call(type, :inspect, value) if type

          Builtin.class_name(value) == 'BigDecimal' ? own(:to_s, value, 'F') : "#<#{Builtin.class_name(value)}>"
        end

        def string(text)
          shown = Json.utf8(text[0, LONGEST_TEXT])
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
          when 'Date', 'DateTime' then "#<#{name} #{own(:iso8601, value)}>"
          when 'Range' then "#{of(own(:begin, value), 0)}..#{of(own(:end, value), 0)}"
          when 'Set' then "#<Set #{of(own(:to_a, value), depth)}>"
          when 'Proc' then "#<Proc #{own(:source_location, value)&.join(':')&.slice(%r{[^/]*\z})}>"
          else "#<#{name}#{variables(value, depth)}>"
          end
        end

        def variables(object, depth)
          names = depth.positive? ? Builtin.on_object(:instance_variables, object) : []
          shown = names.first(VARIABLES_SHOWN).map do |name|
            " #{name}=#{of(Builtin.on_object(:instance_variable_get, object, name), depth - 1)}"
          end
          shown << ' …' if shown.size < names.size
          shown.join(',')
        end

        # Calls the method of the value's class, which is one of Ruby's.
        def own(name, value, *args)
          Builtin.call(Builtin.on_object(:class, value), name, value, *args)
        end
      end
    end
  end
end
