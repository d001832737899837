# frozen_string_literal: true

module Mtbisect
  module Leaks
    # The parts of a value that count as states of their own. A step names one: `[:host]`, `.@port` or `.member`.
    module Contents
      MOST_KEYS = 200
      # Objects of these classes are compared whole: their variables are a library's internals, or are in the rendering
      # already.
      CLOSED = /\A(?:Set|Pathname|Logger|(?:Minitest|RSpec|Mocha|Concurrent|ActiveRecord|Zeitwerk)::.*)\z/.freeze

      class << self
        # As [step, value]; nil for a value that is compared whole.
        def of(value)
          case value
          when Hash then keyed(value)
          when Struct then members(value).zip(Builtin.call(Struct, :to_a, value))
          when nil, true, false, Numeric, Symbol, String, Array, Module, IO, Thread, Proc then nil
          else variables(value)
          end
        end

        def read(container, step)
          part = of(container)&.assoc(step)
          part ? part.last : ABSENT
        end

        # `key` is needed where a hash has lost the entry.
        def write(container, step, value, key)
          case container
          when Hash then Builtin.call(Hash, :store, container, key, value)
          when Struct then Builtin.call(Struct, :[]=, container, step[1..], value)
          else Builtin.on_object(:instance_variable_set, container, step[1..], value)
          end
        end

        def remove(container, step)
          return Builtin.call(Hash, :delete, container, key_of(container, step)) if Builtin.a?(Hash, container)

          Builtin.on_object(:remove_instance_variable, container, step[1..])
        end

        def key_of(container, step)
          return ABSENT unless Builtin.a?(Hash, container)

          Builtin.call(Hash, :keys, container).each { |key| return key if step_for(key) == step }
          ABSENT
        end

        private

        def step_for(key)
          case key
          when nil, true, false, Symbol, String, Integer, Module then "[#{Rendering.of(key)}]"
          end
        end

        def keyed(hash)
          return if Builtin.call(Hash, :size, hash) > MOST_KEYS

          # `to_a` is atomic: another thread may add a key meanwhile, which `each` would make an error.
          parts = Builtin.call(Hash, :to_a, hash).map { |key, item| [step_for(key), item] }
          parts if parts.all?(&:first)
        end

        def members(struct)
          Builtin.call(Struct, :members, struct).map { |member| ".#{member}" }
        end

        def variables(object)
          return if Builtin.class_name(object).match?(CLOSED)

          names = Builtin.on_object(:instance_variables, object).grep_v(Kind::IGNORED_VARIABLE)
          names.map { |name| [".#{name}", Builtin.on_object(:instance_variable_get, object, name)] }
        end
      end
    end
  end
end
