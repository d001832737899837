# frozen_string_literal: true

module Mtbisect
  module Leaks
    # What a read returns for a state that does not exist.
    ABSENT = Object.new.freeze

    # Calls Ruby's own method on a value, so that the inspection runs none of the project's code, whatever it overrides.
    module Builtin
      SAME = BasicObject.instance_method(:equal?)
      INSTANCE = Module.instance_method(:===)
      @methods = Hash.new { |by_owner, owner| by_owner[owner] = {} }.compare_by_identity

      class << self
        def call(owner, name, receiver, *args)
          (@methods[owner][name] ||= owner.instance_method(name)).bind_call(receiver, *args)
        end

        def on_object(name, receiver, *args)
          call(Kernel, name, receiver, *args)
        end

        def on_module(name, receiver, *args)
          call(Module, name, receiver, *args)
        end

        def same?(one, other)
          SAME.bind_call(one, other)
        end

        def a?(type, value)
          INSTANCE.bind_call(type, value)
        end

        # Ruby warns of deprecated constants and of redefined methods, and some projects make warnings errors.
        def silently
          verbose = $VERBOSE
          $VERBOSE = nil
          yield
        ensure
          $VERBOSE = verbose
        end

        def class_name(value)
          Real.module_name(on_object(:class, value)) || 'anonymous'
        end
      end
    end
  end
end
