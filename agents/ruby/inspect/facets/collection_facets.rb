# frozen_string_literal: true

module Mtbisect
  module Leaks
    # The entries of a hash, and its default.
    class Entries < Facet
      DEFAULT = Object.new.freeze
      LONGEST_KEY = 60

      def read(hash)
        # `to_a` is atomic: another thread may add a key meanwhile, which `each` would make an error.
        pairs = Builtin.call(Hash, :to_a, hash)
        default = Builtin.call(Hash, :default_proc, hash) || Builtin.call(Hash, :default, hash)
        pairs << [DEFAULT, default] unless Builtin.same?(default, nil)
        pairs.empty? ? NOTHING : pairs.transpose
      end

      def step(key)
        Builtin.same?(key, DEFAULT) ? 'default' : text_of(key).gsub(RANDOM, '*')
      end

      def name(place, key)
        place.name + (Builtin.same?(key, DEFAULT) ? '.default' : "[#{shortened(text_of(key))}]")
      end

      def empty?(keys)
        keys.all? { |key| Builtin.same?(key, DEFAULT) }
      end

      def write(hash, key, value)
        return Builtin.call(Hash, :store, hash, key, value) unless Builtin.same?(key, DEFAULT)

        Builtin.call(Hash, Builtin.a?(Proc, value) ? :default_proc= : :default=, hash, value)
      end

      def remove(hash, key)
        Builtin.same?(key, DEFAULT) ? write(hash, key, nil) : Builtin.call(Hash, :delete, hash, key)
      end

      private

      # It is cut after a word or a part of a path, and so not within a credential.
      def shortened(text)
        return text if text.size <= LONGEST_KEY

        "#{text[0, LONGEST_KEY][%r{\A.*[ /]}m]&.rstrip || text[0]}…#{text[/['">\]]\z/]}"
      end

      def text_of(key)
        Render.of(key, Builtin.a?(Array, key) ? 1 : 0)
      end
    end

    # An array is one slot, whose value is a copy of it. Its items are reached by their positions.
    class Items < Facet
      WHOLE = [:whole].freeze

      def read(list)
        [WHOLE, [Array.new(list)]]
      end

      def each_child(_keys, values)
        values.first.each_with_index { |item, index| yield index, item }
      end

      def name(place, key)
        key == :whole ? place.name : place.name + "[#{key}]"
      end

      def same?(before, after)
        before.size == after.size && before.each_index.all? { |index| super(before[index], after[index]) }
      end

      def write(list, _key, copy)
        Builtin.call(Array, :replace, list, copy)
      end
    end

    class SetItems < Items
      def read(set)
        [WHOLE, [Builtin.call(::Set, :to_a, set)]]
      end

      def write(set, _key, copy)
        Builtin.call(::Set, :replace, set, copy)
      end
    end

    class Characters < Facet
      def read(text)
        [Items::WHOLE, [String.new(text)]]
      end

      def each_child(_keys, _values); end

      def name(place, _key)
        place.name
      end

      def write(text, _key, copy)
        Builtin.call(String, :replace, text, copy)
      end
    end
  end
end
