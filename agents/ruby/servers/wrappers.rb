# frozen_string_literal: true

require_relative 'signature'

module Mtbisect
  module Servers
    # Wraps methods of a library as the body of their class ends, whenever the project loads it.
    #
    # A method is replaced in place. A prepended module would make the `alias_method` chains of profilers recurse for
    # ever, and RSpec refuses to stub what such a module defines.
    module Wrappers
      # `arguments` and `block` are the caller's. `proceed` runs the library's method.
      Call = Struct.new(:receiver, :arguments, :block, :original) do
        def proceed(given = block)
          original.bind_call(receiver, *arguments, &given)
        end
      end

      @waiting = {}

      class << self
        # The block gets a Call. A method that this version of the library lacks is left out.
        def around(class_name, *names, &wrapper)
          names.each { |name| (@waiting[class_name] ||= {})[name] = wrapper }
        end

        def install
          # Ruby handles the `-r` of its command line before that of RUBYOPT, so a library may be there already.
          @waiting.each_key { |name| wrap_waiting(Object.const_get(name)) if Object.const_defined?(name) }
          TracePoint.new(:end) { |point| wrap_waiting(point.self) }.enable
        end

        private

        def wrap_waiting(owner)
          # TCPSocket is written in C, and has no body that ends.
          wrap_waiting(TCPSocket) if Real.module_name(owner) == 'Socket' && defined?(TCPSocket)
          @waiting[Real.module_name(owner)]&.delete_if do |name, wrapper|
            Servers.attempt('hooking a database client') { wrap(owner, name, wrapper) }
          end
        end

        def wrap(owner, name, wrapper)
          hidden = owner.private_method_defined?(name, false)
          return false unless hidden || owner.method_defined?(name, false)

          original = owner.instance_method(name)
          original = original.super_method until original.owner == owner || !prepended?(original.owner, owner)
          # Ruby does not warn of redefining a method that has an alias.
          owner.alias_method(name, name) if owner.ancestors.first == owner
          owner.define_method(name, &body(original, wrapper))
          owner.send(:ruby2_keywords, name) if Signature.new(original).passes_keywords_in_rest?
          owner.send(:private, name) if hidden
          true
        end

        def prepended?(mod, owner)
          owner.ancestors.take_while { |ancestor| ancestor != owner }.include?(mod)
        end

        def body(original, wrapper)
          signature = Signature.new(original)
          call = "Call.new(self, #{signature.arguments}, #{signature.block}, __original)"
          maker = "proc { |__wrapper, __original| proc { |#{signature}| __wrapper.call(#{call}) } }"
          binding.eval(maker, __FILE__, __LINE__).call(wrapper, original) # rubocop:disable Security/Eval
        end
      end
    end
  end
end
